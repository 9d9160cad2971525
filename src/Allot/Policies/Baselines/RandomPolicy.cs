namespace Allot.Policies.Baselines;

/// <summary>The baseline that plays a random arm every time.</summary>
internal sealed class RandomPolicy : Policy
{
    public override PolicySettings Settings => new RandomSettings(double.MaxValue);

    public override bool SharesPot => true;

    public override Controller NewController(ObservedState observed) => new RandomArms(observed);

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
                    if ((drawn + offset) % actions is var action && Observed.Arms.Fits(unit, action))
                        return Observed.Arms.Play(unit, "drawn at random", action);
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

    public override Policy Build(Instance instance) =>
        instance.HasPortfolios ? new SchedulePolicy([])
        : instance.HasJobs ? SchedulePolicy.WithTimeout(Timeout)
        : new RandomPolicy();

    public override StoredPolicy Store() => new(Kind, ("timeout", [Timeout]));
}
