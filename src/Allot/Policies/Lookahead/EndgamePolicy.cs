using Allot.Policies.Exact;

namespace Allot.Policies.Lookahead;

/// <summary>
/// Follows another policy until only a few plays fit, and solves those exactly. Indexes are at their worst just before
/// the end.
/// </summary>
internal sealed class EndgamePolicy(Instance instance, Policy opening, int plays) : Policy
{
    /// <summary>A search of this size in every episode keeps simulation quick.</summary>
    private const double MostStates = 1500;

    /// <summary>With more arms too few plays could be solved to matter.</summary>
    private const int MostUnits = 8;

    /// <summary>Memoised states that are carried from one episode to the next.</summary>
    private const int MostKept = 2_000_000;

    public override PolicySettings Settings => new EndgameSettings(opening.Settings, plays);

    public override double StepCost => opening.StepCost + 8;

    /// <summary>
    /// The plays that can be solved at once, never more than half of the budget's; 0 if the model is too large for that
    /// to pay.
    /// </summary>
    public static int AffordablePlays(Instance instance)
    {
        if (
            instance.HasJobs
            || instance.Workers > 1
            || instance.Units.Count > MostUnits
            || instance.Lattice is not { Ticks: <= 32 }
            || instance.Types.Any(type =>
                type is BernoulliArmType { Batch: > 1 } or MarkovArmType { States.Length: > 200 }
            )
        )
        {
            return 0;
        }

        double branches = instance
            .Units.Type.Select(instance.WholeProcess)
            .Sum(process =>
                Math.Max(1, process.FirstEdge.Zip(process.FirstEdge.Skip(1), (from, to) => to - from).Max())
            );
        int plays = 0;
        for (
            double states = 1;
            plays + 1 <= instance.Deadline / instance.ShortestPlay / 2
                && (states *= (branches + plays + 1) / (plays + 1)) <= MostStates;

        )
        {
            plays++;
        }
        return plays;
    }

    public override void Prepare(WorkAllowance allowance) => opening.Prepare(allowance);

    public override Controller NewController(ObservedState observed) =>
        new Handover(
            observed,
            opening.NewController(observed),
            new ExactSearch(instance, null),
            (plays + 1) * instance.ShortestPlay
        );

    private sealed class Handover(ObservedState observed, Controller opening, ExactSearch search, double below)
        : Controller(observed)
    {
        private readonly JointController endgame = new(observed, search, remembers: true);

        public override void Reset(ulong seed)
        {
            if (search.States > MostKept)
                search.Forget();
            opening.Reset(seed);
            endgame.Reset(seed);
        }

        public override Move Choose() => Observed.Left < below ? endgame.Choose() : opening.Choose();

        public override void Beginning(in Move move)
        {
            opening.Beginning(move);
            endgame.Beginning(move);
        }

        public override void Ended(in Move move, in Observation seen)
        {
            opening.Ended(move, seen);
            endgame.Ended(move, seen);
        }
    }
}

/// <summary>Stored as the opening policy, with one more number.</summary>
internal sealed record EndgameSettings(PolicySettings Opening, int Plays) : PolicySettings
{
    private const string Table = "endgamePlays";

    /// <summary>The opening, followed by an endgame if one is stored with it.</summary>
    public static PolicySettings After(PolicySettings opening, StoredPolicy stored) =>
        stored.Optional(Table) is { } plays ? new EndgameSettings(opening, (int)plays) : opening;

    public override Policy Build(Instance instance) => new EndgamePolicy(instance, Opening.Build(instance), Plays);

    public override StoredPolicy Store() => Opening.Store().With(Table, Plays);
}
