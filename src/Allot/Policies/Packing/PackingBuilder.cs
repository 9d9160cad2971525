namespace Allot.Policies.Packing;

/// <summary>Lays out jobs whose durations are known, or nearly so, on several workers.</summary>
internal static class PackingBuilder
{
    /// <summary>With more jobs to a worker, any order wastes little at the end.</summary>
    private const double MostJobsOfWorker = 32;

    /// <summary>Durations are nearly known if their means add up to this share of their longest.</summary>
    private const double LeastCertainty = 0.85;

    /// <summary>Rounding up to so many ticks wastes about 0.1% with a few jobs to a worker.</summary>
    private const int MostTicks = 2048;

    /// <summary>Cells of all knapsacks of one packing: about a tenth of a second.</summary>
    private const double Work = 1e8;

    private const int MostUnits = 5000;

    /// <summary>A job's place lies between its mean duration and its longest, by each of these shares.</summary>
    private static readonly double[] Cautions = [1, 0.6, 0.3];

    /// <summary>None if the jobs do not suit packing. <paramref name="price"/> is the flat price of time.</summary>
    public static IEnumerable<Policy> Build(Instance instance, double price, CancellationToken stop)
    {
        if (instance.Workers == 1 || instance.Units.Count > MostUnits || instance.Budget == 0)
            return [];

        int[] cutoffs = Array.ConvertAll(instance.Jobs, job => instance.Interrupt == Interrupt.None ? job.Stages - 1
            : job.BestStage(price / 2) is >= 0 and var stage ? stage
            : job.BestStage(0));
        int[] units =
        [
            .. Enumerable
                .Range(0, instance.Units.Count)
                .Where(unit =>
                    cutoffs[instance.Units.Type[unit]] is >= 0 and var stage && instance.JobOf(unit).Reward[stage] > 0
                ),
        ];
        double Longest(int unit) =>
            instance.Interrupt == Interrupt.None
                ? Math.Min(instance.Budget, instance.JobOf(unit).Longest)
                : instance.JobOf(unit).End[cutoffs[instance.Units.Type[unit]]];
        double Mean(int unit) => instance.JobOf(unit).TimeUpTo(Longest(unit));
        if (
            units.Length == 0
            || units.Sum(Mean) < LeastCertainty * units.Sum(Longest)
            || units.Average(Mean) * MostJobsOfWorker < instance.Budget
        )
        {
            return [];
        }

        double affordable = Math.Clamp(
            Work / instance.Workers / Math.Max(2 * Packer.Considered, instance.PausesAnywhere ? units.Length : 0),
            1,
            MostTicks
        );
        TimeGrid grid =
            instance.Lattice is { } exact && exact.Ticks <= affordable
                ? exact
                : TimeGrid.Of(instance.Budget / Math.Floor(affordable), instance.Budget, isExact: false);
        bool isKnown = units.All(unit => instance.JobOf(unit).Survival[0] == 0);
        Policy PackedWith(double caution)
        {
            double Room(int unit) => double.Lerp(Mean(unit), Longest(unit), caution);
            Parcel ParcelOf(int unit) =>
                new(
                    unit,
                    (int)Math.Ceiling(Room(unit) / grid.Tick * Precision.Below),
                    instance.JobOf(unit).Reward[cutoffs[instance.Units.Type[unit]]]
                );
            Parcel[] parcels = [.. units.Select(ParcelOf).Where(parcel => parcel.Ticks <= grid.Ticks)];
            List<Slot>[] queues = instance.PausesAnywhere
                ? Wrapped(Chosen(parcels, instance, grid, Room), instance, Room, Longest)
                : Array.ConvertAll(
                    new Packer((int)grid.Ticks, price * grid.Tick).Pack(parcels, instance.Workers, Work, stop),
                    load =>
                        load.OrderByDescending(parcel => parcel.Reward)
                            .Select(parcel => new Slot(parcel.Unit, Longest(parcel.Unit)))
                            .ToList()
                );
            double reward = queues
                .SelectMany(queue => queue)
                .DistinctBy(slot => slot.Unit)
                .Sum(slot => ParcelOf(slot.Unit).Reward);
            return new PackedPolicy(
                new([.. queues.Select(queue => queue.ToArray())], isKnown ? null : price),
                isKnown ? reward : null
            );
        }

        return Cautions.Take(isKnown ? 1 : Cautions.Length).Select(PackedWith);
    }

    /// <summary>The jobs that fill all workers' time together. What rounding up to ticks left free is filled too.</summary>
    private static List<int> Chosen(Parcel[] parcels, Instance instance, TimeGrid grid, Func<int, double> room)
    {
        List<Parcel> taken = Packer.Knapsack(parcels, (int)grid.Ticks * instance.Workers, parcel => parcel.Reward);
        List<int> units = taken.ConvertAll(parcel => parcel.Unit);
        double free = (instance.Workers * instance.Budget) + instance.Tolerance - units.Sum(room);
        foreach (Parcel parcel in parcels.Except(taken).OrderByDescending(parcel => parcel.Reward))
        {
            if (room(parcel.Unit) > free)
                continue;

            units.Add(parcel.Unit);
            free -= room(parcel.Unit);
        }

        return units;
    }

    /// <summary>
    /// The rule of McNaughton's "Scheduling with deadlines and loss functions" (1959): a job that overruns one worker's budget does that part first, on the next worker.
    /// </summary>
    private static List<Slot>[] Wrapped(
        List<int> units,
        Instance instance,
        Func<int, double> room,
        Func<int, double> longest
    )
    {
        List<Slot>[] queues = [.. Enumerable.Range(0, instance.Workers).Select(_ => new List<Slot>())];
        int worker = 0;
        double used = 0;
        foreach (int unit in units)
        {
            queues[worker].Add(new(unit, longest(unit)));
            used += room(unit);
            if (used < instance.Budget - instance.Tolerance || worker + 1 == queues.Length)
                continue;

            worker++;
            used = Math.Max(0, used - instance.Budget);
            if (used > instance.Tolerance)
                queues[worker].Add(new(unit, used));
        }

        return queues;
    }
}
