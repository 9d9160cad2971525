namespace Allot.Policies.Baselines;

/// <summary>
/// The baselines for jobs: jobs in random order, each given the same runs in turn until one pays. With no
/// <paramref name="schedule"/>, each gets one method at random and no cutoff. With tries, the jobs that are left then go
/// round again. In a cascade, which is never saved, a round has just one of the runs.
/// </summary>
internal sealed class SchedulePolicy((int Method, double Cutoff)[] schedule, bool isCascade = false) : Policy
{
    public (int Method, double Cutoff)[] Schedule => schedule;

    /// <summary>The units in the order of their turns, in place of a random one. It is never saved.</summary>
    public int[]? Order { get; init; }

    public override PolicySettings Settings => new ScheduleSettings(schedule);

    /// <summary>One run of the first method for each job.</summary>
    public static SchedulePolicy WithTimeout(double timeout = double.MaxValue) => new([(0, timeout)]);

    public override bool SharesPot => true;

    public override Controller NewController(ObservedState observed) =>
        new Scheduled(observed, schedule, isCascade ? schedule.Length : 1, Order);

    private sealed class Scheduled(
        ObservedState observed,
        (int Method, double Cutoff)[] schedule,
        int roundsPerTry,
        int[]? order
    ) : InTurn(observed, roundsPerTry * MostTries(observed.Instance), order)
    {
        private ulong seed;

        public override void Reset(ulong seed)
        {
            base.Reset(seed);
            this.seed = seed;
        }

        protected override Move MoveFor(int unit, long round)
        {
            const string Reason = "next in a random order";
            int methods = Instance.MethodsOf(unit);
            Knowledge known = Observed.Jobs.Known(unit);
            (int, double)[] runs =
                schedule.Length > 0 ? schedule : [((int)(Draws.Uniform(seed, ~unit) * methods), double.MaxValue)];
            foreach ((int listed, double cutoff) in roundsPerTry == 1 ? runs : [runs[round % roundsPerTry]])
            {
                // A job without methods has just the one.
                int method = Math.Min(listed, methods - 1);
                if (
                    known.IsOpen(method, Instance.Interrupt)
                    && known.TryOf(method) <= round / roundsPerTry
                    && known.Age(method) < cutoff * Precision.Below
                )
                {
                    return Observed.Jobs.RunFor(unit, method, cutoff - known.Progress(method), isSure: false, Reason);
                }
            }

            return Move.None;
        }

        private static int MostTries(Instance instance) =>
            instance.Portfolios.Select(job => job.Table.Tries.Max()).DefaultIfEmpty(1).Max();
    }
}

internal sealed record ScheduleSettings((int Method, double Cutoff)[] Schedule) : PolicySettings
{
    public const string Kind = "schedule";

    public static ScheduleSettings Read(StoredPolicy stored) =>
        new([.. stored.Whole("methods").Zip(stored["cutoffs"])]);

    public override Policy Build(Instance instance) =>
        instance.HasJobs && Schedule.All(run => run.Method >= 0)
            ? new SchedulePolicy(Schedule)
            : throw StoredPolicy.Misfit();

    public override StoredPolicy Store() =>
        new(
            Kind,
            ("methods", StoredPolicy.Numbers(Schedule.Select(run => run.Method))),
            ("cutoffs", [.. Schedule.Select(run => run.Cutoff)])
        );
}
