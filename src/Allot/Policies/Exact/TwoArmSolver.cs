using System.Numerics;
using System.Runtime.CompilerServices;

namespace Allot.Policies.Exact;

/// <summary>
/// The optimum for two Bernoulli arms, by backward induction over dense layers. A layer holds every split of its plays
/// between the arms; only two layers of values are kept, and one byte in eight states for the choices.
/// </summary>
internal sealed class TwoArmSolver : Policy
{
    /// <summary>The stored choices grow with the fourth power of the plays, and are 330 MB here.</summary>
    public const int MostPlays = 500;

    private readonly BernoulliArmType first;
    private readonly BernoulliArmType second;
    private readonly byte[][] playsSecond;
    private readonly double value;

    public TwoArmSolver(Instance instance, SolveContext context)
    {
        first = (BernoulliArmType)instance.ArmOf(0);
        second = (BernoulliArmType)instance.ArmOf(1);
        int plays = first.MostPlays;
        playsSecond = new byte[plays][];
        long size = BlockStarts(plays)[^1] + Pack.Lanes;
        double[] later = new double[size];
        double[] values = new double[size];
        for (int done = plays - 1; done >= 0; done--)
        {
            context.Stop.ThrowIfCancellationRequested();
            context.Report("Solving exactly", 1 - Math.Pow((double)done / plays, 4));
            int[] starts = BlockStarts(done);
            int[] laterStarts = BlockStarts(done + 1);
            playsSecond[done] = new byte[starts[^1] / Pack.Lanes];
            context.Hardware.For(done + 1, (own, _) =>
                FillBlock(own, done - own, starts[own], laterStarts, later, values, playsSecond[done])
            );
            (later, values) = (values, later);
        }

        value = later[0];
    }

    public override double? ExactValue => value;

    public override PolicySettings Settings => new ExactSettings(States: null);

    public static bool Applies(Instance instance) =>
        instance.Units.Count == 2
        && instance.Exploits == 0
        && Array.TrueForAll(instance.Types, type => type is BernoulliArmType { Batch: 1, MostPlays: <= MostPlays });

    public override Controller NewController(ObservedState observed) => new Lookup(observed, this);

    /// <summary>
    /// Block n has the states with n plays of the first arm: a row for each count of its successes, padded to whole
    /// packs.
    /// </summary>
    private static int[] BlockStarts(int done)
    {
        int[] starts = new int[done + 2];
        for (int own = 0; own <= done; own++)
            starts[own + 1] = starts[own] + ((own + 1) * Pack.RoundUp(done - own + 1));
        return starts;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillBlock(
        int own,
        int other,
        int start,
        int[] laterStarts,
        double[] later,
        double[] values,
        byte[] choices
    )
    {
        int width = Pack.RoundUp(other + 1);
        int widerRow = Pack.RoundUp(other + 2);
        int lanes = Vector<double>.Count;
        Span<double> means = stackalloc double[width];
        Span<double> bits = stackalloc double[Pack.Lanes] { 1, 2, 4, 8, 16, 32, 64, 128 };
        for (int won = 0; won <= other; won++)
            means[won] = second.Mean(won, other);
        for (int row = 0; row <= own; row++)
        {
            double mean = first.Mean(row, own);
            int at = start + (row * width);
            int afterFirst = laterStarts[own + 1] + (row * width);
            int afterSecond = laterStarts[own] + (row * widerRow);
            for (int pack = 0; pack < width; pack += Pack.Lanes)
            {
                Vector<double> chosen = Vector<double>.Zero;
                for (int won = pack; won < pack + Pack.Lanes; won += lanes)
                {
                    Vector<double> lost = new(later, afterFirst + won);
                    Vector<double> a =
                        lost
                        + (mean * (Vector<double>.One + new Vector<double>(later, afterFirst + width + won) - lost));
                    lost = new(later, afterSecond + won);
                    Vector<double> b =
                        lost
                        + (
                            new Vector<double>(means[won..])
                            * (Vector<double>.One + new Vector<double>(later, afterSecond + won + 1) - lost)
                        );
                    Vector.MaxNative(a, b).CopyTo(values, at + won);
                    chosen += Vector.ConditionalSelect(
                        Vector.GreaterThan(b, a),
                        new Vector<double>(bits[(won - pack)..]),
                        Vector<double>.Zero
                    );
                }

                choices[(at + pack) / Pack.Lanes] = (byte)Vector.Sum(chosen);
            }
        }
    }

    private sealed class Lookup(ObservedState observed, TwoArmSolver solver) : Controller(observed)
    {
        public override Move Choose()
        {
            int own = Observed[0].Plays;
            int other = Observed[1].Plays;
            if (!Observed.Fits(0))
                return Move.None;
            if (own + other >= solver.playsSecond.Length)
            {
                return Observed.Play(
                    solver.second.Mean(Observed[1].State, other) > solver.first.Mean(Observed[0].State, own) ? 1 : 0,
                    "the higher mean"
                );
            }
            int at = BlockStarts(own + other)[own] + (Observed[0].State * Pack.RoundUp(other + 1)) + Observed[1].State;
            return Observed.Play(
                (solver.playsSecond[own + other][at / Pack.Lanes] >> (at % Pack.Lanes)) & 1,
                "the optimal move"
            );
        }
    }
}
