using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Allot.Policies.Exact;

/// <summary>
/// Works out the blocks of a <see cref="BetaLayer"/> from the layer after it, a row at a time. Each thread has its own.
/// </summary>
internal sealed class BetaBlockFiller(BetaArms arms)
{
    private const int HalfPack = Pack.Lanes / 2;

    private readonly double pay = arms[0].Exploits ? 0 : 1;
    private readonly double[][] means = [.. arms.Units.Select(_ => new double[arms.Plays + 1 + Pack.Lanes])];
    private readonly double[][] variances = [.. arms.Units.Select(_ => new double[arms.Plays + 1])];
    private readonly double[] afterFailure = new double[arms.Plays + 1 + Pack.Lanes];
    private readonly double[] afterSuccess = new double[arms.Plays + 1 + Pack.Lanes];
    private readonly byte[] unkept = new byte[arms.Plays + 1];
    private readonly int[] won = new int[arms.Count];
    private readonly int[] followed = new int[arms.Count];

    /// <summary>For each arm that could be played: where the next block begins, and its strides.</summary>
    private readonly long[] nextStart = new long[arms.Count];
    private readonly long[][] nextStrides = [.. arms.Units.Select(_ => new long[arms.Count])];

    /// <summary>
    /// With no <paramref name="next"/> layer, only the highest mean is left to take. Plane j of
    /// <paramref name="choices"/> gets a bit for each state in which arm j + 1 beats all before it.
    /// </summary>
    public void Fill(int[] plays, BetaLayer layer, double[] values, BetaLayer? next, double[] later, byte[][]? choices)
    {
        Span<int> places = stackalloc int[arms.Count];
        long at = layer.Locate(plays, stackalloc long[arms.Count], places);
        Prepare(plays, next);
        int width = arms.Width(plays[0]);
        int padded = Pack.RoundUp(width);
        double left = 1 + (pay * (arms.Plays - plays.Sum()));
        Array.Clear(won);
        do
        {
            Span<double> row = values.AsSpan((int)at, padded);
            int known = next is null || !OthersAreFollowed() ? 0 : Math.Min(width, followed[0] + 1);
            for (int arm = 0; known > 0 && arm < won.Length; arm++)
            {
                Try(
                    arm,
                    row,
                    later,
                    arm == 0 || choices is null ? unkept : choices[arm - 1].AsSpan((int)(at / Pack.Lanes))
                );
            }
            for (won[0] = known; won[0] < width; won[0]++)
                row[won[0]] = left * BestRate(isKnown: next is null);
            won[0] = 0;
            at += padded;
        } while (NextRow(plays));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Keep(Vector256<double> value, Span<double> best, bool isFirst)
    {
        Vector256<double> before = isFirst ? value : Vector256.Create<double>(best);
        Vector256.MaxNative(before, value).CopyTo(best);
        return Vector256.GreaterThan(value, before).ExtractMostSignificantBits();
    }

    private void Prepare(int[] plays, BetaLayer? next)
    {
        Span<int> places = stackalloc int[arms.Count];
        for (int arm = 0; arm < arms.Count; arm++)
        {
            BernoulliArmType type = arms[arm];
            followed[arm] = arms.MostFollowed(plays[arm]);
            for (int successes = 0; successes < arms.Width(plays[arm]); successes++)
            {
                double mean = means[arm][successes] = type.Mean(successes, plays[arm]);
                variances[arm][successes] = mean * (1 - mean) / (type.Weight(plays[arm]) + 1);
            }

            int[] after = [.. plays];
            after[arm]++;
            nextStart[arm] = next?.Locate(after, nextStrides[arm], places) ?? 0;
        }
    }

    private bool OthersAreFollowed()
    {
        for (int arm = 1; arm < won.Length; arm++)
        {
            if (won[arm] > followed[arm])
                return false;
        }

        return true;
    }

    private bool NextRow(int[] plays)
    {
        for (int arm = 1; arm < won.Length; arm++)
        {
            if (++won[arm] < arms.Width(plays[arm]))
                return true;
            won[arm] = 0;
        }

        return false;
    }

    /// <summary>Raises a row to the value of playing one arm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Try(int arm, Span<double> row, double[] later, Span<byte> beats)
    {
        long[] strides = nextStrides[arm];
        long first = nextStart[arm];
        for (int other = 1; other < won.Length; other++)
            first += won[other] * strides[other];

        ReadOnlySpan<double> failure = later.AsSpan((int)first);
        ReadOnlySpan<double> success = later.AsSpan((int)(first + strides[arm]));
        if (strides[0] != 1)
        {
            // The play puts another arm first, so the row lies across the next block.
            for (
                int i = 0;
                i <= Math.Min(followed[0], row.Length - 1) && first + strides[arm] + (i * strides[0]) < later.Length;
                i++
            )
            {
                afterFailure[i] = failure[(int)(i * strides[0])];
                afterSuccess[i] = success[(int)(i * strides[0])];
            }

            failure = afterFailure;
            success = afterSuccess;
        }

        var own = Vector256.Create(means[arm][won[arm]]);
        var paid = Vector256.Create(pay);
        double[] along = means[0];
        for (int pack = 0; pack < row.Length; pack += Pack.Lanes)
        {
            uint bits = 0;
            for (int at = pack; at < pack + Pack.Lanes; at += HalfPack)
            {
                Vector256<double> lost = Vector256.Create(failure[at..]);
                Vector256<double> mean = arm == 0 ? Vector256.Create(along, at) : own;
                bits |=
                    Keep(lost + (mean * (paid + Vector256.Create(success[at..]) - lost)), row[at..], arm == 0)
                    << (at - pack);
            }

            beats[pack / Pack.Lanes] = (byte)bits;
        }
    }

    /// <summary>
    /// The highest mean if that <paramref name="isKnown"/> to be all that is left. Otherwise a limit on the expected
    /// highest true rate: each other arm adds Scarf's limit on its lead.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double BestRate(bool isKnown)
    {
        int best = 0;
        for (int arm = 1; arm < won.Length; arm++)
            best = means[arm][won[arm]] > means[best][won[best]] ? arm : best;

        double rate = means[best][won[best]];
        double leads = 0;
        for (int arm = 0; !isKnown && arm < won.Length; arm++)
        {
            double behind = rate - means[arm][won[arm]];
            double variance = variances[arm][won[arm]] + variances[best][won[best]];
            leads += arm == best ? 0 : (Math.Sqrt(variance + (behind * behind)) - behind) / 2;
        }

        return rate + leads;
    }
}
