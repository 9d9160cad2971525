using Allot.Bounds.Prices;
using Allot.Policies.Learning;
using Allot.Simulation;

namespace Allot.Planning;

/// <summary>
/// What a policy earns on fitted jobs, and how far a real run may differ. The fit is far less certain than a simulation
/// could be made, so a few runs do.
/// </summary>
/// <param name="Estimate">The value under the model.</param>
/// <param name="Errors">Equally likely differences between a real run's reward and that.</param>
/// <param name="Trajectories">The runs, unless they were of a sample of the jobs.</param>
internal sealed record Forecast(Estimate Estimate, double[] Errors, List<Trajectory>? Trajectories)
{
    /// <summary>Steps for the first runs: some tenths of a second.</summary>
    public const double Work = 3e5;

    /// <summary>With one method, most of the range comes from the skew of each job's surplus, which a handful of runs does not show.</summary>
    private const double WorkOfOneMethod = 2e6;

    /// <summary>The simulation's error is then under a fifth of luck's.</summary>
    private const int UsualRuns = 24;

    /// <summary>A value whose standard error is a larger share of it gets more runs, and up to so many times the runs and the work.</summary>
    private const double MostError = 0.02;
    private const double MostEffort = 16;

    /// <summary>A sample of this many jobs shows the share of the bound that a policy earns to within about 1%.</summary>
    private const int SampledJobs = 1500;

    public static Forecast Of(Instance instance, Policy policy, Bound bound, SolveContext context)
    {
        double share = (double)SampledJobs / instance.Units.Count;
        if (share > 0.5 || policy.Settings is not LearningSettings { Opening: null } settings)
            return Of(instance, policy, bound.Certificate?.MeanPrice, context);

        var sample = new Instance(SampleOf(instance, share));
        Bound ofSample = FlatSolver.Solve(sample, context with { Stop = default });
        double scale = ofSample.Value > 0 ? bound.Value / ofSample.Value : 0;
        return Of(sample, settings.Build(sample), ofSample.Certificate!.FlatPrice, context, scale) with
        {
            Trajectories = null,
        };
    }

    /// <summary>
    /// Each job of the <paramref name="instance"/> stands for <paramref name="scale"/> jobs. The <paramref name="price"/> of a
    /// bound is too high where that bound is loose, as it is with methods, and is then not used.
    /// </summary>
    public static Forecast Of(Instance instance, Policy policy, double? price, SolveContext context, double scale = 1)
    {
        var rehearsal = new Rehearsal(context, CrossFit.Scenarios(instance, policy, context));
        Surpluses Rehearse(double work, double most) =>
            new(instance, rehearsal.Extend(work / context.Roughness, most), instance.HasPortfolios ? null : price);

        Surpluses surpluses = Rehearse(instance.HasPortfolios ? Work : WorkOfOneMethod, UsualRuns);
        double tolerance = context.Roughness * MostError * surpluses.Mean;

        // In n runs, a turn of the policy that comes once in n may not show, and it could move a run by as much as luck does.
        double needed = Math.Max(
            rehearsal.Runs.Count * Math.Pow(surpluses.Error / tolerance, 2),
            2 * surpluses.Luck / tolerance
        );
        if (needed > rehearsal.Runs.Count)
            surpluses = Rehearse(MostEffort * Work, Math.Min(needed, MostEffort * UsualRuns));

        // Each scenario is one estimate of the truth, and this is the standard error of the mean of two.
        double doubt = scale * surpluses.Disagreement / 2;
        double error =
            scale > 1
                ? double.Hypot(surpluses.Error, surpluses.SamplingError() * Math.Sqrt(1 - (1 / scale)))
                : surpluses.Error;
        var estimate = new Estimate(scale * surpluses.Mean, scale * error, rehearsal.Runs.Count, StopReason.Converged);
        return new(
            estimate,
            PredictiveErrors.Of(
                instance,
                surpluses.Residuals(),
                scale,
                double.Hypot(estimate.StandardError, doubt),
                context
            ),
            rehearsal.Runs.FindAll(run => run.Scenario.Policy == policy)
        );
    }

    /// <summary>Every so many jobs, with that share of the workers or, where they are too few, of their time.</summary>
    private static Model SampleOf(Instance instance, double share)
    {
        Model model = instance.Model;
        int CopiesOf(int item) =>
            (int)(share * instance.Units.FirstOfItem[item + 1]) - (int)(share * instance.Units.FirstOfItem[item]);
        int workers = Math.Max(1, (int)Math.Round(share * model.Workers));
        return model with
        {
            Jobs =
            [
                .. model.Jobs.Select((job, item) => job with { Count = CopiesOf(item) }).Where(job => job.Count > 0),
            ],
            Workers = workers,
            Budget = model.Budget * share * (model.IsPot ? 1 : (double)model.Workers / workers),
        };
    }
}
