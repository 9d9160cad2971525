namespace Allot.Policies;

/// <summary>
/// Jobs in a fixed order. Each has rules that turn the time left, over all workers, into a cutoff or a skip.
/// With a <paramref name="leftoverPrice"/>, time that remains at the end goes to the best of what was skipped or
/// stopped.
/// </summary>
internal sealed class SequencePolicy(int[] order, SequenceRules rules, double? leftoverPrice, double? exactValue = null)
    : Policy
{
    public const string Kind = "sequence";

    public int[] Order => order;

    public override double? ExactValue => exactValue;

    public override double StepCost => 3;

    public override PolicyRecipe Recipe =>
        new(
            Kind,
            ("order", PolicyRecipe.Numbers(order)),
            ("firstRule", PolicyRecipe.Numbers(rules.First)),
            ("fromTimeLeft", rules.From),
            ("lastStage", PolicyRecipe.Numbers(rules.Stage)),
            ("leftoverPrice", leftoverPrice is { } price ? [price] : [])
        );

    private int[] PositionOfUnit => field ??= Invert(order);

    public static SequencePolicy Restore(Instance instance, PolicyRecipe recipe)
    {
        int[] order = recipe.Whole("order");
        var rules = new SequenceRules(recipe.Whole("firstRule"), recipe["fromTimeLeft"], recipe.Whole("lastStage"));
        bool fits =
            order.Length == instance.Units.Count
            && rules.First.Length == order.Length + 1
            && rules.From.Length == rules.Stage.Length;
        for (int position = 0; fits && position < order.Length; position++)
        {
            fits =
                (uint)order[position] < order.Length
                && rules.First[position] >= 0
                && rules.First[position + 1] <= rules.Stage.Length;
            for (int rule = rules.First[position]; fits && rule < rules.First[position + 1]; rule++)
                fits = rules.Stage[rule] < instance.JobOf(order[position]).Stages;
        }

        return fits
            ? new(order, rules, recipe["leftoverPrice"] is [var price] ? price : null)
            : throw new AllotException(
                "the plan's policy does not fit its model, so one of them was edited; plan again"
            );
    }

    public SequencePolicy UsingLeftovers(double price) => new(order, rules, price);

    public override Controller NewController(ObservedState observed) =>
        new SequenceController(
            observed,
            this,
            rules,
            leftoverPrice is { } price ? new JobIndexPolicy(price).NewController(observed) : null
        );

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
            for (int position = cursor; position < policy.Order.Length; position++)
            {
                int unit = policy.Order[position];
                int stage = rules.StageAt(position, pooled);
                if (stage < 0 || Observed[unit].Status != UnitStatus.Fresh)
                    continue;
                JobType job = Instance.JobOf(unit);
                stage = job.End[stage] <= Observed.Left ? stage : job.StagesWithin(Observed.Left) - 1;
                if (stage >= 0 && job.Reward[stage] > 0)
                {
                    return Observed.RunThrough(
                        unit,
                        stage,
                        "next in the planned order, with the cutoff that suits the time left"
                    );
                }
            }

            return leftovers?.Choose() ?? Move.None;
        }

        public override void Beginning(int unit, double limit)
        {
            int position = policy.PositionOfUnit[unit];
            cursor = position >= cursor ? position + 1 : policy.Order.Length;
            if (Instance.Workers > 1)
                expectedTotal += expectedOfRunning[unit] = Observed.Prospect(unit).TimeWithin(limit);
        }

        public override void Ended(int unit, double duration)
        {
            if (Instance.Workers > 1 && expectedOfRunning.Remove(unit, out double expected))
                expectedTotal -= expected;
            leftovers?.Ended(unit, duration);
        }
    }
}

/// <summary>
/// Position p owns the rules from First[p] up to First[p + 1]. A rule holds from its time left upward; stage -1 skips.
/// </summary>
internal sealed record SequenceRules(int[] First, double[] From, int[] Stage)
{
    public static SequenceRules Of(IReadOnlyList<List<(double From, int Stage)>> rules)
    {
        int[] first = new int[rules.Count + 1];
        for (int position = 0; position < rules.Count; position++)
            first[position + 1] = first[position] + rules[position].Count;
        return new(
            first,
            [.. rules.SelectMany(list => list).Select(rule => rule.From)],
            [.. rules.SelectMany(list => list).Select(rule => rule.Stage)]
        );
    }

    public int StageAt(int position, double left)
    {
        int low = First[position];
        int high = First[position + 1];
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = From[middle] <= left ? (middle + 1, high) : (low, middle);
        }

        return low == First[position] ? -1 : Stage[low - 1];
    }
}
