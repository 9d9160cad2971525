namespace Allot.Policies.Sequences;

/// <summary>
/// Jobs in a fixed order. Each has rules that turn the time left, over all workers, into a cutoff or a skip.
/// With a <paramref name="leftoverPrice"/>, time that remains at the end goes to the best of what was skipped or
/// stopped.
/// </summary>
internal sealed class SequencePolicy(int[] order, SequenceRules rules, double? leftoverPrice, double? exactValue = null)
    : Policy
{
    public int[] Order => order;

    public override double? ExactValue => exactValue;

    public override double StepCost => 3;

    public override PolicySettings Settings => new SequenceSettings(order, rules, leftoverPrice);

    private int[] PositionOfUnit => field ??= Invert(order);

    public SequencePolicy UsingLeftovers(double price) => new(order, rules, price);

    public override Controller NewController(ObservedState observed) =>
        new SequenceController(
            observed,
            this,
            rules,
            leftoverPrice is { } price ? new JobIndexPolicy(price).NewController(observed) : null
        );

    /// <summary>
    /// The least time in which any job from each position on can pay. It spares idle workers a look at all the rest.
    /// </summary>
    private double[] LeastEnds(Instance instance)
    {
        double[] least = new double[order.Length];
        double shortest = double.PositiveInfinity;
        for (int position = order.Length - 1; position >= 0; position--)
        {
            JobType job = instance.JobOf(order[position]);
            int pays = Array.FindIndex(job.Reward, reward => reward > 0);
            least[position] = shortest = pays < 0 ? shortest : Math.Min(shortest, job.End[pays]);
        }

        return least;
    }

    private static int[] Invert(int[] order)
    {
        int[] positions = new int[order.Length];
        for (int position = 0; position < order.Length; position++)
            positions[order[position]] = position;
        return positions;
    }

    private sealed class SequenceController(
        ObservedState observed,
        SequencePolicy policy,
        SequenceRules rules,
        Controller? leftovers
    ) : Controller(observed)
    {
        private readonly Dictionary<int, double> expectedOfRunning = [];
        private readonly double[] leastEndFrom = policy.LeastEnds(observed.Instance);
        private double expectedTotal;
        private int cursor;

        public override void Reset(ulong seed)
        {
            cursor = 0;
            expectedTotal = 0;
            expectedOfRunning.Clear();
            leftovers?.Reset(seed);
        }

        public override Move Choose()
        {
            double pooled = Math.Max(Observed.Left, (Instance.Workers * Observed.Left) - expectedTotal);
            for (
                int position = cursor;
                position < policy.Order.Length && leastEndFrom[position] <= Observed.Left;
                position++
            )
            {
                int unit = policy.Order[position];
                int stage = rules.StageAt(position, pooled);
                if (stage < 0 || Observed[unit].Status != UnitStatus.Fresh)
                    continue;
                JobType job = Instance.JobOf(unit);
                stage = job.End[stage] <= Observed.Left ? stage : job.StagesWithin(Observed.Left) - 1;
                if (stage >= 0 && job.Reward[stage] > 0)
                {
                    return Observed.Jobs.RunThrough(
                        unit,
                        stage,
                        "next in the planned order, with the cutoff that suits the time left"
                    );
                }
            }

            return leftovers?.Choose() ?? Move.None;
        }

        public override void Beginning(in Move move)
        {
            int unit = move.Unit;
            int position = policy.PositionOfUnit[unit];
            cursor = position >= cursor ? position + 1 : policy.Order.Length;
            if (Instance.Workers > 1)
                expectedTotal += expectedOfRunning[unit] = Observed.Jobs.PayoffsOf(unit).TimeWithin(move.Limit);
        }

        public override void Ended(in Move move, in Observation seen)
        {
            if (Instance.Workers > 1 && expectedOfRunning.Remove(move.Unit, out double expected))
                expectedTotal -= expected;
            leftovers?.Ended(move, seen);
        }
    }
}
