using Allot.Planning;
using Allot.Simulation;

namespace Allot.Analysis;

/// <summary>What puts a plan in context: its spread, its rivals and other budgets.</summary>
internal sealed class PlanStudy(Plan plan, PlanOptions options, CancellationToken cancellation)
{
    /// <summary>Enough for a smooth histogram.</summary>
    private const int MostSamples = 4000;

    /// <summary>Even the slowest plan gets enough runs to show a range.</summary>
    private const int FewestSamples = 20;

    /// <summary>Steps that the samples may take: well under a second.</summary>
    private const double SampleWork = 4e6;

    /// <summary>On a grid with fewer ticks, other budgets are whole numbers of them.</summary>
    private const long FewTicks = 1000;

    private static readonly double[] BudgetFactors = [0.25, 0.5, 1.5, 2, 3];

    /// <summary>All the side figures together get one more time limit.</summary>
    private PlanOptions Sketch =>
        options with
        {
            IsSketch = true,
            Gap = null,
            TimeLimit = options.TimeLimit / (BudgetFactors.Length + 1),
        };

    /// <summary>The rewards of single runs, in rising order, which show the spread that a mean hides.</summary>
    public List<double> Samples()
    {
        var driver = new Driver(plan.Instance, plan.Strategy);
        var world = new ModelWorld(plan.Instance, null);
        List<double> rewards = [];
        double work = 0;
        for (
            int run = 0;
            run < MostSamples
                && (
                    run == 0
                    || (
                        !cancellation.IsCancellationRequested
                        && (run < plan.Leisure * FewestSamples || work < plan.Leisure * SampleWork)
                    )
                );
            run++
        )
        {
            rewards.Add((float)driver.Run(world.At(Draws.Mix((ulong)plan.Seed, ~run)), (ulong)run));
            work += (1 + driver.Observed.Steps) * plan.Strategy.StepCost;
        }

        rewards.Sort();
        return rewards;
    }

    public List<Plan> UsualRules()
    {
        using PlanningRun planning = Sketching();
        return plan.WasStopped ? [] : Comparison.UsualRules(planning);
    }

    /// <summary>
    /// What people do with such work when they have no planner. Null if that is the plan, or there is no time.
    /// </summary>
    public Plan? UsualRule()
    {
        Instance instance = plan.Instance;
        PolicyKind kind =
            instance.MarkovArms.Any() ? PolicyKind.Greedy
            : instance.HasJobs
            && !plan.Model.RewardsFailure
            && (instance.HasMethods || instance.Interrupt != Interrupt.None)
                ? PolicyKind.FixedTimeout
            : PolicyKind.Random;
        using PlanningRun planning = Sketching();
        Plan? rule = plan.WasStopped || PolicyRegistry.Of(kind).Name == plan.Policy ? null : planning.Plan(kind);
        return rule is { WasStopped: false } ? rule : null;
    }

    public IEnumerable<Plan> OtherBudgets()
    {
        Instance instance = plan.Instance;
        PolicyKind kind =
            plan.Policy == "exact" ? PolicyKind.Auto : PolicyRegistry.Parse(plan.Policy) ?? PolicyKind.Auto;
        return BudgetFactors
            .Select(factor =>
                instance.Lattice is { Ticks: < FewTicks } grid
                    ? Math.Ceiling(factor * grid.Ticks) * grid.Tick
                    : factor * instance.Budget
            )
            .Where(budget =>
                !plan.WasStopped
                && !cancellation.IsCancellationRequested
                && budget <= Limits.Budget
                && (instance.HasJobs || instance.Workers * budget / instance.ShortestPlay <= Limits.Plays)
            )
            .Select(budget =>
                Planner.Plan(plan.Model with { Budget = budget }, Sketch with { Policy = kind }, cancellation)
            );
    }

    private PlanningRun Sketching() =>
        new(plan.Instance, Sketch, cancellation, plan.Bound.Certificate is null ? null : plan.Bound);
}
