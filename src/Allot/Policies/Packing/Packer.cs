namespace Allot.Policies.Packing;

/// <summary>
/// A job as the packer sees it: the ticks that are kept free for it, and what it is expected to earn.
/// </summary>
internal readonly record struct Parcel(int Unit, int Ticks, double Reward);

/// <summary>
/// Packs jobs onto workers. Each is filled by a knapsack, and then a few at a time are emptied and filled again from
/// their own jobs and those left over, with the jobs weighed a little differently each time.
/// </summary>
/// <param name="capacity">The ticks of one worker.</param>
/// <param name="price">What a tick earns on the jobs that just fail to fit.</param>
internal sealed class Packer(int capacity, double price)
{
    /// <summary>The left-over jobs that one knapsack chooses among.</summary>
    public const int Considered = 64;

    /// <summary>Two workers can swap jobs; a third lets one make room for another.</summary>
    private const int MostEmptied = 3;

    /// <summary>
    /// How far a job's weight strays at random, and how much a long one is preferred, since short ones fit later.
    /// </summary>
    private const double Noise = 0.02;
    private const double LengthBonus = 0.05;

    private const int MostRounds = 3000;

    private readonly DrawStream random = new DrawStream().From(0);

    /// <summary>The cells that all knapsacks have had.</summary>
    private double cells;

    /// <summary>The parcels that are worth most together within the <paramref name="capacity"/>.</summary>
    public static List<Parcel> Knapsack(IReadOnlyList<Parcel> parcels, int capacity, Func<Parcel, double> worth)
    {
        double[] best = new double[capacity + 1];
        var takes = new System.Collections.BitArray(parcels.Count * best.Length);
        for (int i = 0; i < parcels.Count; i++)
        {
            double own = worth(parcels[i]);
            for (int room = capacity, ticks = parcels[i].Ticks; room >= ticks; room--)
            {
                if (best[room - ticks] + own <= best[room])
                    continue;
                best[room] = best[room - ticks] + own;
                takes[(i * best.Length) + room] = true;
            }
        }

        List<Parcel> taken = [];
        for (int i = parcels.Count - 1, room = capacity; i >= 0; i--)
        {
            if (!takes[(i * best.Length) + room])
                continue;
            taken.Add(parcels[i]);
            room -= parcels[i].Ticks;
        }

        return taken;
    }

    public List<Parcel>[] Pack(IEnumerable<Parcel> parcels, int workers, double mostCells, CancellationToken stop)
    {
        List<Parcel> spare = [.. parcels.OrderByDescending(Rate)];
        List<Parcel>[] loads =
        [
            .. Enumerable.Range(0, workers).Select(_ => stop.IsCancellationRequested ? [] : Fill(spare, greed: 1)),
        ];
        for (
            int round = 0;
            round < MostRounds && cells < mostCells && spare.Count > 0 && !stop.IsCancellationRequested;
            round++
        )
        {
            int[] emptied = [.. Enumerable.Range(0, MostEmptied).Select(_ => Below(workers)).Distinct()];
            List<Parcel> offered = [.. spare.Take(Considered), .. emptied.SelectMany(worker => loads[worker])];
            offered.Sort((a, b) => Rate(b).CompareTo(Rate(a)));
            double greed = random.NextDouble();
            List<Parcel>[] refilled = [.. emptied.Select(_ => Fill(offered, greed))];
            if (refilled.Sum(Reward) < Precision.Below * emptied.Sum(worker => Reward(loads[worker])))
                continue;

            for (int i = 0; i < emptied.Length; i++)
                loads[emptied[i]] = refilled[i];
            offered.AddRange(spare[Math.Min(Considered, spare.Count)..]);
            spare = [.. offered.OrderByDescending(Rate)];
        }

        return loads;
    }

    private static double Rate(Parcel parcel) => parcel.Reward / Math.Max(parcel.Ticks, Precision.Tiny);

    private static double Reward(List<Parcel> load) => load.Sum(parcel => parcel.Reward);

    private int Below(int count) => (int)(random.NextDouble() * count);

    /// <summary>
    /// Takes one worker's load out of <paramref name="offered"/>. A job that is worth more than the price will find
    /// some worker anyway, so only a share of its surplus, the <paramref name="greed"/>, counts here.
    /// </summary>
    private List<Parcel> Fill(List<Parcel> offered, double greed)
    {
        double Worth(Parcel parcel) =>
            double.Lerp(Math.Min(parcel.Reward, price * parcel.Ticks), parcel.Reward, greed)
            * (1 + (Noise * random.NextDouble()) + ((1 - greed) * LengthBonus * parcel.Ticks / capacity));

        List<Parcel> best = offered[..Math.Min(offered.Count, 2 * Considered)];
        cells += (double)best.Count * capacity;
        List<Parcel> load = Knapsack(best, capacity, Worth);
        load.ForEach(parcel => offered.Remove(parcel));
        return load;
    }
}
