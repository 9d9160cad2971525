using Allot.Rounding.Knapsack;

namespace Allot.Rounding.Bandits;

/// <summary>
/// Phase III: AlgMAB on forests whose gaps are filled or, with <paramref name="fillsGaps"/>, ImplicitPlay on strategy
/// DAGs. Arm i samples strategy j with probability prob(i,j,ρ)/24. The arm whose node is earliest then plays its whole
/// component.
/// </summary>
internal sealed class AlgMab(List<Strategy>[] strategies, double damping, bool fillsGaps) : Policy
{
    /// <summary>The paper's constant, on which its guarantee rests.</summary>
    public const double PaperDamping = 24;

    private readonly Lotteries sigma = Lotteries.Of(
        strategies.Select(arm => arm.Select((strategy, j) => ((double)j, strategy.Root.Prob)))
    );

    public override PolicySettings Settings => new AlgMabSettings(strategies, damping, fillsGaps);

    public override Controller NewController(ObservedState observed) => new Scheduler(observed, this);

    private StrategyNode? Sample(int type, double uniform) =>
        sigma.Draw(type, uniform, damping) is { } j ? strategies[type][(int)j].Root : null;

    /// <summary>The test of the inner loop. ImplicitPlay also plays on where GapFill would have advanced.</summary>
    private bool Continues(StrategyNode node, int tau) =>
        node.Time == tau || (fillsGaps && 2 * node.Of.Depth > node.Time);

    private sealed class Scheduler(ObservedState observed, AlgMab policy) : Controller(observed)
    {
        /// <summary>
        /// The active arms A other than the one in play, by the time of their node and then by number.
        /// </summary>
        private readonly PriorityQueue<(int Unit, StrategyNode Node), long> active = new();

        private StrategyNode? node;
        private int unit;
        private int tau;

        public override bool CashesInAtEnd => false;

        public override void Reset(ulong seed)
        {
            active.Clear();
            node = null;
            for (int arm = 0; arm < Instance.Units.Count; arm++)
            {
                if (policy.Sample(Instance.Units.Type[arm], Draws.Uniform(seed, arm)) is { } root)
                    Wait(arm, root);
            }
        }

        public override Move Choose()
        {
            const string Reason = "its strategy from the LP is the earliest";
            FindPlay();
            return node is null ? Move.None
                : node.Exploits ? new(unit, 0, Reason, Exploits: true)
                : Instance.HasJobs ? Observed.Jobs.RunThrough(unit, Observed[unit].State, Reason)
                : Observed.Arms.Play(unit, Reason);
        }

        public override void Beginning(in Move move) => FindPlay();

        public override void Ended(in Move move, in Observation seen)
        {
            int unit = move.Unit;
            StrategyNode? next = null;
            for (int child = 0; node is not null && Observed[unit].IsReady && child < node.Children.Count; child++)
                next = node.Children[child].Of.State == Observed.ProcessState(unit) ? node.Children[child] : next;
            MoveTo(next);
        }

        /// <summary>
        /// Runs the algorithm up to its next real play. The unit plays that only stand for part of a longer one cost
        /// nothing until the last, which is never later than the paper's schedule. What no longer fits is abandoned,
        /// where the analysis plays on.
        /// </summary>
        private void FindPlay()
        {
            while (node is not null || active.Count > 0)
            {
                if (node is null)
                {
                    (unit, node) = active.Dequeue();
                    tau = node.Time;
                }

                if (!Observed[unit].IsReady || (node.Exploits ? Observed.ExploitsUsed >= Instance.Exploits : !Fits()))
                    node = null;
                else if (node.Exploits || node.Of.EndsPlay)
                    return;
                else
                    MoveTo(node.Children.FirstOrDefault());
            }
        }

        private void MoveTo(StrategyNode? next)
        {
            node = next is not null && policy.Continues(next, ++tau) ? next : null;
            if (next is not null && node is null)
                Wait(unit, next);
        }

        private void Wait(int arm, StrategyNode at) => active.Enqueue((arm, at), ((long)at.Time << 32) + arm);

        private bool Fits() =>
            Instance.HasJobs
                ? Observed.Jobs.PayoffsOf(unit).LastStage(Observed.Left) >= Observed[unit].State
                : Observed.Arms.Fits(unit);
    }
}

/// <summary>The last types are missing from stored <paramref name="Strategies"/> if they have none.</summary>
internal sealed record AlgMabSettings(List<Strategy>[] Strategies, double Damping, bool FillsGaps) : PolicySettings
{
    public const string Kind = "alg-mab";

    public static AlgMabSettings Read(StoredPolicy stored) =>
        new(StrategyTables.Rebuild(stored), stored.Number("damping"), stored.Number("fillsGaps") > 0);

    public override Policy Build(Instance instance) =>
        new AlgMab(
            [.. instance.Types.Select((_, type) => Strategies.ElementAtOrDefault(type) ?? [])],
            Damping,
            FillsGaps
        );

    public override StoredPolicy Store() =>
        new StoredPolicy(Kind, StrategyTables.Flatten(Strategies))
            .With("damping", Damping)
            .With("fillsGaps", FillsGaps ? 1 : 0);
}
