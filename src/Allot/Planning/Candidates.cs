using Allot.Bounds.Prices;
using Allot.Policies;
using Allot.Policies.Arms;
using Allot.Policies.Baselines;
using Allot.Policies.Lookahead;
using Allot.Policies.Methods;
using Allot.Policies.Packing;
using Allot.Policies.Sequences;

namespace Allot.Planning;

/// <summary>The policies worth trying on a model. Simulation picks among them.</summary>
internal static class Candidates
{
    /// <summary>A costlier episode leaves too few runs to tell policies apart, so the usual one is taken.</summary>
    private const double MostTunedWork = 2e4;

    /// <summary>An episode with more plays of one arm is too slow to simulate play by play.</summary>
    private const int MostSinglePlays = 2000;

    /// <summary>Where the dual prices time at zero, this share of the bound gives the scale instead.</summary>
    private const double LeastPriceShare = 1e-3;

    /// <summary>Multiples of the bound's price of time that win on some models, for exploits and for actions.</summary>
    private static readonly double[] ExploitPriceFactors = [1, 2, 4];
    private static readonly double[] ActionPriceFactors = [1, 0.5];

    /// <summary>
    /// The best that can be found without solving the joint problem. It also stands in for an exact solve that is
    /// stopped.
    /// </summary>
    public static Policy Heuristic(PlanningRun run) =>
        run.Instance.HasPortfolios ? run.Best(ForMethods(run.Instance))
        : run.Instance.HasJobs ? run.Best(ForJobs(run.Instance, run.Context))
        : run.Best(Refinements(run.Instance, run.Best(ForArms(run.Instance, run.Bound, run.Context))));

    /// <summary>Policies that several workers can follow on one pot at once. None where they could never overlap.</summary>
    public static List<Policy> ForSharedPot(PlanningRun run)
    {
        Instance instance = run.Instance;
        if (
            instance.Interrupt == Interrupt.None
            || instance.Exploits > 0
            || instance.Types.All(type => 2 * type.Need(0) > instance.Deadline)
        )
        {
            return [];
        }

        return instance.HasPortfolios
                ? [new MethodPolicy(instance, MethodPolicy.UsualBlend), new MethodPolicy(instance, 1)]
            : instance.HasJobs ? [new JobIndexPolicy(FlatSolver.Price(instance, run.Context with { Stop = default }))]
            : [new ArmIndexPolicy(instance, run.Context.Hardware)];
    }

    /// <summary>The timeouts that look best if jobs are small beside the budget, and no timeout at all.</summary>
    public static List<Policy> FixedTimeouts(Instance instance)
    {
        if (instance.HasPortfolios)
        {
            return
            [
                instance.Model.KeepsBest ? new ScoreRules(instance).Better() : new Schedules(instance).BestSingle(),
            ];
        }

        // Quantiles of the durations that are scored by formula.
        const int Tried = 128;
        // The best of those, which simulation decides among.
        const int Simulated = 7;
        double[] ends = [.. instance.Types.SelectMany(type => type.Durations).Distinct().Order()];
        double Earns(double timeout)
        {
            double reward = 0;
            double time = 0;
            foreach (JobType job in instance.Jobs)
            {
                reward = reward + (job.Count * job.RewardBefore(job.StagesWithin(timeout)));
                time = time + (job.Count * job.TimeUpTo(timeout));
            }
            return reward * Math.Min(1, instance.Workers * instance.Deadline / Math.Max(time, Precision.Tiny));
        }

        IEnumerable<double> timeouts =
            instance.Interrupt == Interrupt.None || ends.Length == 0
                ? []
                : Enumerable
                    .Range(0, Tried)
                    .Select(i => ends[(int)((ends.Length - 1L) * i / (Tried - 1))])
                    .Distinct()
                    .OrderByDescending(Earns)
                    .Take(Simulated);
        return [.. timeouts.Append(double.MaxValue).Select(SchedulePolicy.WithTimeout)];
    }

    private static List<Policy> ForMethods(Instance instance)
    {
        var usual = new MethodPolicy(instance, MethodPolicy.UsualBlend);
        if (usual.StepCost * instance.Units.Count > MostTunedWork)
            return [usual];

        List<Policy> policies = [usual, new MethodPolicy(instance, 0.4)];
        if (LookaheadPolicy.IsAffordable(instance))
        {
            double RateOf(int unit) =>
                OptionEnvelope
                    .Of(instance.PortfolioOf(unit), instance.PortfolioOf(unit).Start, instance, uncut: false)
                    .BestRate(instance.Deadline);
            policies.Add(
                new LookaheadPolicy(instance, [.. Enumerable.Range(0, instance.Units.Count).OrderByDescending(RateOf)])
            );
        }

        return policies;
    }

    private static List<Policy> ForJobs(Instance instance, SolveContext context)
    {
        context.Report("Ordering jobs", 0);
        double price = FlatSolver.Price(instance, context with { Stop = default });
        SequencePolicy[] sequences = SequenceBuilder.Build(instance, price, context);
        if (sequences.Length == 0)
            return [.. PackingBuilder.Build(instance, price, context.Stop), new JobIndexPolicy(price)];
        bool comesBack = instance.Interrupt is Interrupt.Pause or Interrupt.Restart;
        List<Policy> policies =
            sequences[0].ExactValue is not null && !comesBack
                ? [sequences[0]]
                :
                [
                    .. sequences
                        .Take(instance.Workers > 1 ? sequences.Length : 1)
                        .Select(sequence => sequence.UsingLeftovers(price)),
                ];
        policies.InsertRange(0, PackingBuilder.Build(instance, price, context.Stop));
        if (comesBack || instance.Workers > 1)
            policies.Add(new JobIndexPolicy(price));
        if (instance.Interrupt == Interrupt.Pause)
            policies.Add(new JobIndexPolicy(double.MaxValue));
        if (LookaheadPolicy.IsAffordable(instance))
            policies.Add(new LookaheadPolicy(instance, sequences[0].Order));
        return policies;
    }

    private static List<Policy> ForArms(Instance instance, Bound bound, SolveContext context)
    {
        context.Report("Indexing arms", 0);
        List<Policy> policies = [];
        if (instance.Exploits > 0)
        {
            // The dual's price is that of a relaxed problem, so it only gives the scale.
            double scale = Math.Max(
                bound.Certificate!.MeanPrice,
                LeastPriceShare
                    * bound.Priced.Value
                    / (instance.Workers * Math.Max(instance.Budget, instance.ShortestPlay))
            );
            var tables = new ExploitTables(instance, context.Hardware);
            policies.AddRange(ExploitPriceFactors.Select(factor => new ExploitPolicy(tables, factor * scale)));
        }

        if (
            instance.Exploits == 0
            || instance.MarkovArms.Any(chain => chain.Aggregated.Reward.Any(reward => reward > 0))
        )
        {
            policies.Add(
                new ArmIndexPolicy(
                    instance,
                    context.Hardware,
                    inBlocks: instance.BernoulliArms.Any(arm => arm.MostPlays > MostSinglePlays)
                )
            );
        }

        if (PricedActionPolicy.IsAffordable(instance))
        {
            double time = bound.Certificate!.MeanPrice;
            double exploit = bound.Certificate.ExploitPrice;
            policies.AddRange(
                ActionPriceFactors.SelectMany(factor =>
                    new[] { exploit, exploit / 2 }
                        .Distinct()
                        .Select(cash => new PricedActionPolicy(instance, new(factor * time, cash)))
                )
            );
        }

        return policies;
    }

    /// <summary>Look-ahead and an exact endgame, where the model is small enough for them.</summary>
    private static List<Policy> Refinements(Instance instance, Policy index)
    {
        List<Policy> policies = [index];
        if (index is IndexPolicy ranking && LookaheadPolicy.IsAffordable(instance))
        {
            var observed = new ObservedState(instance);
            policies.Add(
                new LookaheadPolicy(
                    instance,
                    [
                        .. Enumerable
                            .Range(0, instance.Units.Count)
                            .OrderByDescending(unit => ranking.Index(observed, unit)),
                    ]
                )
            );
        }

        if (EndgamePolicy.AffordablePlays(instance) is > 1 and var plays)
            policies.Add(new EndgamePolicy(instance, index, plays));
        return policies;
    }
}
