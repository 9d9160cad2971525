using Allot.Beliefs.Funnels;
using Allot.Simulation;

namespace Allot.Analysis.Funnels;

/// <summary>A lead to call.</summary>
/// <param name="Lead">Its name.</param>
/// <param name="Stage">Where it stands.</param>
/// <param name="Calls">The fruitless calls that it has had there.</param>
/// <param name="Action">What to do first.</param>
/// <param name="Chance">That it is won, if the plan is followed.</param>
/// <param name="DropAfter">The further fruitless calls after which the plan usually drops it. Null if it goes on calling.</param>
/// <param name="Value">Its own worth, if it has one.</param>
/// <param name="Group">Null if it has none.</param>
internal sealed record SheetRow(
    string Lead,
    string Stage,
    int Calls,
    string Action,
    double Chance,
    int? DropAfter,
    double? Value,
    string? Group
);

/// <summary>The leads that a plan expects to call, in the order in which it gets to them. It is read from simulated runs.</summary>
internal sealed class CallSheet
{
    private readonly Instance instance;
    private readonly Funnel funnel;
    private readonly CallOdds odds;
    private readonly int runs;

    /// <summary>By unit, over all runs: how often it was called at all, and the sum of the times of its first calls.</summary>
    private readonly (int Runs, double Time)[] begun;

    /// <summary>By cohort and state: how often a lead got each action there and, last, how often it was left there.</summary>
    private readonly Dictionary<(int Cohort, LeadState At), int[]> choices = [];

    private CallSheet(Plan plan)
    {
        // The leads of a large funnel stand in for further runs.
        const int FewestRuns = 3;
        instance = plan.Instance;
        funnel = plan.Model.Funnel!;
        odds = new(funnel);
        runs = FunnelWorld.Runs(instance, plan.Strategy, plan.EffortShare / 3, FewestRuns);
        begun = new (int, double)[instance.Units.Count];
        Driver? driver = null;
        driver = new(instance, plan.Strategy) { Watcher = move => Count(driver!.Observed, move) };
        for (int run = 0; run < runs; run++)
        {
            driver.Run(new FunnelWorld(odds, Draws.Mix((ulong)plan.Seed, run)), (ulong)(plan.Seed + run));
            foreach (int unit in driver.Observed.Touched.Where(unit => driver.Observed[unit].IsReady))
                ChoicesOf(driver.Observed, unit)[^1]++;
        }
    }

    public static SheetRow[] Of(Plan plan) => [.. new CallSheet(plan).Rows()];

    private int[] ChoicesOf(ObservedState observed, int unit)
    {
        (int, LeadState) key = (instance.Units.Item[unit], observed.Arms.LeadStateOf(unit));
        return choices.TryGetValue(key, out int[]? counts) ? counts : choices[key] = new int[funnel.Actions.Length + 1];
    }

    private void Count(ObservedState observed, Move move)
    {
        ChoicesOf(observed, move.Unit)[move.Action]++;
        if (observed[move.Unit].Plays == 0)
            begun[move.Unit] = (begun[move.Unit].Runs + 1, begun[move.Unit].Time + observed.Now);
    }

    /// <summary>A lead is listed if most runs call it. Those of a cohort stay together, in their order.</summary>
    private IEnumerable<SheetRow> Rows() =>
        Enumerable
            .Range(0, begun.Length)
            .Where(unit => 2 * begun[unit].Runs >= runs)
            .GroupBy(unit => instance.Units.Item[unit])
            .OrderBy(units => units.Min(unit => begun[unit].Time / begun[unit].Runs))
            .SelectMany(units => RowsOf(units.Key, units));

    private IEnumerable<SheetRow> RowsOf(int number, IEnumerable<int> units)
    {
        Cohort cohort = funnel.Cohorts[number];
        Dictionary<LeadState, int> usual = UsualActions(number);
        int calls = Enumerable
            .Range(1, Funnel.MostCalls + 1)
            .FirstOrDefault(more =>
                !usual.ContainsKey(cohort.At with { Calls = Math.Min(cohort.At.Calls + more, Funnel.MostCalls) })
            );
        string action = funnel.Actions[usual[cohort.At]];
        double chance = ChanceOfWinning(cohort, usual);
        return units
            .Select(instance.LeadAt)
            .Select(lead => new SheetRow(
                lead.Name,
                funnel.Stages[cohort.At.Stage].Name,
                lead.Calls,
                action.Length > 0 ? action : "call",
                chance,
                calls > 0 ? calls : null,
                lead.Value,
                funnel.Groups[cohort.Group] is { Length: > 0 } group ? group : null
            ));
    }

    /// <summary>
    /// The states in which a cohort's leads are usually called on, each with its commonest action. One that no run reached is
    /// taken to be like the one before it.
    /// </summary>
    private Dictionary<LeadState, int> UsualActions(int cohort)
    {
        Dictionary<LeadState, int> usual = [];
        for (int stage = 0; stage < funnel.OpenStages; stage++)
        {
            int? action = odds.Actions[stage][0];
            for (var at = new LeadState(stage, 0); at.Calls <= Funnel.MostCalls; at = at with { Calls = at.Calls + 1 })
            {
                if (choices.TryGetValue((cohort, at), out int[]? counts))
                {
                    bool isCalled = at == funnel.Cohorts[cohort].At || counts[..^1].Sum() >= counts[^1];
                    action = isCalled ? odds.Actions[stage][counts[..^1].Index().MaxBy(each => each.Item).Index] : null;
                }

                if (action is not null)
                    usual[at] = action.Value;
            }
        }

        return usual;
    }

    /// <summary>By value iteration. Later states go first, so that one pass settles all but the moves back.</summary>
    private double ChanceOfWinning(Cohort cohort, Dictionary<LeadState, int> usual)
    {
        const double Settled = 1e-6;
        double[] chances = new double[funnel.States];
        foreach ((int stage, FunnelStage closing) in funnel.Stages.Index().Skip(funnel.OpenStages))
            chances[funnel.StateOf(new(stage, 0))] = closing.Pays is null ? 0 : 1;
        KeyValuePair<LeadState, int>[] latestFirst = [.. usual.Reverse()];
        for (double change = 1; change > Settled; )
        {
            change = 0;
            foreach ((LeadState at, int action) in latestFirst)
            {
                double[] moves = odds.Of(cohort.Group, at, action);
                double again = at.After(at.Stage) == at ? moves[at.Stage] : 0;
                double onward = moves
                    .Select((each, to) => at.After(to) == at ? 0 : each * chances[funnel.StateOf(at.After(to))])
                    .Sum();
                double chance = onward / Math.Max(Precision.Tiny, 1 - again);
                change += chance - chances[funnel.StateOf(at)];
                chances[funnel.StateOf(at)] = chance;
            }
        }

        return chances[funnel.StateOf(cohort.At)];
    }
}
