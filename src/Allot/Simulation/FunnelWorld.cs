using Allot.Beliefs.Funnels;
using Allot.Episodes.Rules;

namespace Allot.Simulation;

/// <summary>Leads that answer by some <paramref name="odds"/>, which need not be the plan's. A win pays when it happens.</summary>
internal sealed class FunnelWorld(CallOdds odds, ulong seed) : World
{
    public override Observation Play(ObservedState observed, in Move move)
    {
        LeadState at = observed.Arms.LeadStateOf(move.Unit);
        double[] chances = odds.Of(
            observed.Instance.CohortAt(move.Unit).Group,
            at,
            odds.Actions[at.Stage][move.Action]
        );
        double uniform = Draws.Uniform(Draws.Mix(seed, move.Unit), observed[move.Unit].Plays);
        return FunnelRules.Call(observed, move.Unit, Draws.Pick(chances, uniform), move.Limit);
    }

    /// <summary>So many runs take some tenths of a second, but there are no fewer than the <paramref name="fewest"/>.</summary>
    public static int Runs(Instance instance, Policy policy, double effortShare, int fewest)
    {
        const double Work = 3e6;
        Funnel funnel = instance.Model.Funnel!;
        double calls = instance.Workers * instance.Budget / instance.ShortestPlay;
        double fitting =
            funnel.Stages.Length
            * (funnel.Calls.Length + (funnel.States * funnel.Groups.Length * funnel.Actions.Length));
        return (int)
            Math.Clamp(
                effortShare * Work / ((calls * policy.StepCost) + (instance.Units.Count * policy.SetUpCost) + fitting),
                fewest,
                Spread.MostRewards
            );
    }

    /// <summary>A rough value under the fitted odds. All policies meet the same luck.</summary>
    public static double Roughly(Instance instance, Policy policy, SolveContext context)
    {
        const double EffortShare = 0.2;
        var odds = new CallOdds(instance.Model.Funnel!);
        return Rewards(instance, policy, Runs(instance, policy, EffortShare, fewest: 2), context, _ => odds).Average();
    }

    /// <summary>Each run has odds of its own, drawn from what the log leaves possible.</summary>
    public static Spread SpreadOf(Instance instance, Policy policy, ulong seed, double effortShare)
    {
        // Enough to tell where one run in twenty lies.
        const int FewestRuns = 41;
        CallOdds OddsOf(int run) => new(instance.Model.Funnel!, new DrawStream().From(Draws.Mix(~seed, run)));
        int runs = Runs(instance, policy, effortShare, FewestRuns);
        return new([.. Rewards(instance, policy, runs, SolveContext.Default with { Seed = seed }, OddsOf).Order()]);
    }

    private static double[] Rewards(
        Instance instance,
        Policy policy,
        int runs,
        SolveContext context,
        Func<int, CallOdds> oddsOf
    )
    {
        double[] rewards = new double[runs];
        var drivers = new Driver?[context.Hardware.Threads];
        context.Hardware.For(runs, (run, thread) =>
        {
            var world = new FunnelWorld(oddsOf(run), Draws.Mix(context.Seed, run));
            rewards[run] = (drivers[thread] ??= new(instance, policy)).Run(world, (ulong)run);
        });
        return rewards;
    }
}
