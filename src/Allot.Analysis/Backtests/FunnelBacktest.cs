using Allot.Analysis.Funnels;
using Allot.Episodes.Rules;
using Allot.Simulation;

namespace Allot.Analysis.Backtests;

/// <summary>
/// Replays a later log. Each call shows a lead's next row, whatever the action, and a lead whose rows run out is gone.
/// </summary>
/// <param name="plan">For the leads of that log, each at its first row.</param>
/// <param name="courses">By lead: the stage that each of its calls ended in, and what the call cost.</param>
internal sealed class FunnelBacktest(Plan plan, IReadOnlyDictionary<string, (int Stage, double Cost)[]> courses) : World
{
    /// <summary>Random orders of the list to average over.</summary>
    private const int Shuffles = 10;

    private readonly Instance instance = plan.Instance;

    public BacktestResult Run()
    {
        double Earned(Policy policy, long seed) => new Driver(instance, policy).Run(this, (ulong)seed);
        (int calls, double capped) = TeamRules
            .Caps.Select(policy =>
                (
                    policy.Calls,
                    Mean: Enumerable.Range(0, Shuffles).Average(shuffle => Earned(policy, plan.Seed + shuffle))
                )
            )
            .MaxBy(cap => cap.Mean);
        return new(
            Earned(plan.Strategy, plan.Seed),
            plan.Value,
            [
                new("latestStage", "the latest stage first", Earned(new LatestStagePolicy(), plan.Seed)),
                new("bestCap", $"the best fixed number of calls: {calls} for each lead", capped),
                new("hindsight", "hindsight: only the leads that are won", InHindsight()),
            ]
        )
        {
            Plan = plan,
            Range = plan.Range,
        };
    }

    public override Observation Play(ObservedState observed, in Move move)
    {
        (int Stage, double Cost)[] course = courses[instance.LeadAt(move.Unit).Name];
        int made = observed[move.Unit].Plays;
        Observation seen = FunnelRules.Call(observed, move.Unit, course[made].Stage, course[made].Cost);
        return made + 1 < course.Length ? seen : seen with { Ending = Ending.Finished };
    }

    /// <summary>The best pay for its cost first, skipping what cannot fit. With equal values nothing does better.</summary>
    private double InHindsight()
    {
        Funnel funnel = plan.Model.Funnel!;
        double left = instance.Workers * instance.Deadline;
        double earned = 0;
        foreach (
            (double pay, double cost) in funnel
                .Cohorts.SelectMany(cohort => cohort.Leads)
                .Select(lead =>
                    (
                        Pay: funnel.Pay(courses[lead.Name][^1].Stage, lead.Value),
                        Cost: courses[lead.Name].Sum(call => call.Cost)
                    )
                )
                .Where(lead => lead.Pay > 0)
                .OrderBy(lead => lead.Cost / lead.Pay)
        )
        {
            if (cost <= left)
                (left, earned) = (left - cost, earned + pay);
        }

        return earned;
    }
}
