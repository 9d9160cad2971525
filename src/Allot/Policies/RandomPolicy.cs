namespace Allot.Policies;

/// <summary>
/// The baselines that use no model: jobs in random order with one timeout, or a random arm at every play.
/// </summary>
internal sealed class RandomPolicy(Instance instance, double timeout = double.MaxValue) : Policy
{
    public double Timeout => timeout;

    public override PolicySettings Settings => new RandomSettings(timeout);

    public override Controller NewController(ObservedState observed) =>
        instance.HasJobs ? new ShuffledJobs(observed, timeout) : new RandomArms(observed);

    private sealed class ShuffledJobs(ObservedState observed, double timeout) : Controller(observed)
    {
        private readonly int[] order = new int[observed.Instance.Units.Count];
        private int cursor;

        public override void Reset(ulong seed)
        {
            for (int unit = 0; unit < order.Length; unit++)
                order[unit] = unit;
            Draws.Shuffle(order, seed);
            cursor = 0;
        }

        public override Move Choose()
        {
            while (cursor < order.Length && Observed[order[cursor]].Status != UnitStatus.Fresh)
                cursor++;
            double limit =
                Instance.Interrupt == Interrupt.None ? Observed.Remaining : Math.Min(timeout, Observed.Remaining);
            return cursor < order.Length && Observed.Remaining > 0
                ? new(order[cursor], limit, "next in a random order")
                : Move.None;
        }
    }

    private sealed class RandomArms(ObservedState observed) : Controller(observed)
    {
        /// <summary>Draws before falling back on a scan, when few arms are left.</summary>
        private const int Tries = 32;

        private ulong seed;

        public override void Reset(ulong seed) => this.seed = seed;

        public override Move Choose()
        {
            int count = Instance.Units.Count;
            int unit = 0;
            for (int attempt = 0; attempt < Tries + count && Observed.Left >= Instance.ShortestPlay; attempt++)
            {
                unit =
                    attempt < Tries
                        ? (int)(Draws.Uniform(seed, (Observed.Steps * Tries) + attempt) * count)
                        : (unit + 1) % count;
                int actions = Instance.ArmOf(unit).Actions(Observed[unit].State);
                int drawn = actions == 1 ? 0 : (int)(Draws.Uniform(~seed, Observed.Steps) * actions);
                for (int offset = 0; offset < actions && Observed[unit].IsReady; offset++)
                {
                    if ((drawn + offset) % actions is var action && Observed.Fits(unit, action))
                        return Observed.Play(unit, "drawn at random", action);
                }
            }

            return Move.None;
        }
    }
}

internal sealed record RandomSettings(double Timeout) : PolicySettings
{
    public const string Kind = "random";

    public static RandomSettings Read(StoredPolicy stored) => new(stored.Number("timeout"));

    public override Policy Build(Instance instance) => new RandomPolicy(instance, Timeout);

    public override StoredPolicy Store() => new(Kind, ("timeout", [Timeout]));
}
