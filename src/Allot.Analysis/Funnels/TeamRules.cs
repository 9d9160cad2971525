using Allot.Planning;
using Allot.Policies;
using Allot.Policies.Baselines;
using Allot.Simulation;

namespace Allot.Analysis.Funnels;

/// <summary>How teams choose whom to call when they have no planner. They use each stage's commonest action.</summary>
internal static class TeamRules
{
    public const string LatestStage = "latest-stage";
    public const string FixedCalls = "fixed-calls";

    /// <summary>The numbers of calls for each lead, of which a team is taken to know the best.</summary>
    public static IEnumerable<FixedCallsPolicy> Caps =>
        ((int[])[1, 2, 3, 5, 8, 12, 30]).Select(calls => new FixedCallsPolicy(calls));

    public static List<Plan> Of(PlanningRun planning)
    {
        Policy capped = Caps.MaxBy(cap => FunnelWorld.Roughly(planning.Instance, cap, planning.Context))!;
        return [planning.Evaluate(LatestStage, new LatestStagePolicy()), planning.Evaluate(FixedCalls, capped)];
    }

    public static int CapOf(Plan rule) => (rule.Strategy as FixedCallsPolicy)?.Calls ?? 0;

    /// <summary>A simulation leaves a lead that has closed waiting in its last stage.</summary>
    public static bool IsOpen(ObservedState observed, int unit) =>
        observed[unit].IsReady && observed.Arms.LeadStateOf(unit).Stage < observed.Instance.Model.Funnel!.OpenStages;
}

/// <summary>Within the latest stage, leads take turns. One that never answers is given up at last.</summary>
internal sealed class LatestStagePolicy : IndexPolicy
{
    public override PolicySettings Settings => throw new NotSupportedException("A team's rule is never saved.");

    public override double Index(ObservedState observed, int unit) =>
        TeamRules.IsOpen(observed, unit)
        && observed.Arms.Fits(unit)
        && observed.Arms.LeadStateOf(unit) is { Calls: < Funnel.MostCalls } at
            ? ((at.Stage + 1) * Funnel.MostCalls) - at.Calls
            : 0;

    public override Move MoveFor(ObservedState observed, int unit, double rival) =>
        observed.Arms.Play(unit, "the latest stage");
}

/// <summary>Goes through the leads in a random order, and calls each up to so many more times.</summary>
internal sealed class FixedCallsPolicy(int calls) : Policy
{
    public int Calls => calls;

    public override PolicySettings Settings => throw new NotSupportedException("A team's rule is never saved.");

    public override double SetUpCost => 1;

    public override Controller NewController(ObservedState observed) => new Calling(observed, calls);

    private sealed class Calling(ObservedState observed, int calls) : InTurn(observed)
    {
        protected override Move MoveFor(int unit, long round) =>
            Observed[unit].Plays < calls && TeamRules.IsOpen(Observed, unit) && Observed.Arms.Fits(unit)
                ? Observed.Arms.Play(unit, "next on the list")
                : Move.None;
    }
}
