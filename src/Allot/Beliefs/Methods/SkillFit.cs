using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Allot.Beliefs.Methods;

/// <summary>
/// Makes cases of past jobs on which methods pass or fail at random, as agents do. One run says little of a chance, so a
/// job's record is shrunk toward Rasch's model: logit p = the method's skill − the job's hardness. Log cost is the method's
/// level + the job's size + a shift for failing + a shrunk remainder.
/// </summary>
internal sealed class SkillFit : ICaseSource
{
    /// <summary>The runs that the model counts for beside a job's own record with a method.</summary>
    private const double ModelRuns = 3;

    /// <summary>The prior's standard deviation of hardness and skill, in logits. Tasks range from sure to hopeless.</summary>
    private const double LogitSpread = 2.5;

    /// <summary>
    /// A new job is only like a past one. Its chance is Beta with this weight around the case's, so that after k failures
    /// it is p × 3 / (3 + k).
    /// </summary>
    private const double Likeness = 3;

    /// <summary>That Beta is stood for by so many cases for each past job, as far as this many in all allow.</summary>
    private const int MostVariants = 4;
    private const int MostCases = 300;

    /// <summary>The spread of log costs that is assumed, and the runs that it counts for.</summary>
    private const double UsualSpread = 0.4;
    private const double SpreadRuns = 3;

    /// <summary>An attempt that was free counts as costing this share of the cheapest that was not.</summary>
    private const double FreeShare = 0.1;

    /// <summary>A stopped attempt would have gone on for about this much more in log cost.</summary>
    private const double BeyondStop = 0.3;
    private const int Passes = 12;

    private readonly string[] methods;
    private readonly Run[] runs;
    private readonly ILookup<(int Job, int Method), Run> cells;
    private readonly double[] skill;
    private readonly double[] hardness;
    private readonly double[] level;
    private readonly double[] size;
    private readonly double[] failShift;
    private readonly CostGrid[] grids;
    private readonly double usualReward;

    public SkillFit(IReadOnlyList<PastRun> history, Evidence evidence, string[] methods, bool hasTries)
    {
        this.methods = methods;
        int jobs = evidence.Names.Count;
        runs = [.. RunsOf(history, evidence, methods)];
        cells = runs.ToLookup(run => (run.Job, run.Method));
        Variants = hasTries ? Math.Clamp(MostCases / jobs, 1, MostVariants) : 1;
        usualReward = MeanReward(runs) ?? 1;
        skill = new double[methods.Length];
        hardness = new double[jobs];
        level = new double[methods.Length];
        size = new double[jobs];
        failShift = new double[methods.Length];
        FitEffects();
        grids = [.. Enumerable.Range(0, methods.Length).Select(GridOf)];
    }

    public int Variants { get; }

    /// <summary>Whether runs that do not pay mostly end by themselves, so that they are worth this model.</summary>
    public static bool Suits(IReadOnlyList<PastRun> history) =>
        history.Count(run => run.Status != RunStatus.Timeout && !run.Pays(false))
        > history.Count(run => run.Status == RunStatus.Timeout);

    public JobCase Of(int job, int variant, string name) =>
        new(name, [.. methods.Select((method, i) => new MethodOutcomes(method, OutcomesOf(job, i, variant)))]);

    /// <summary>
    /// An attempt that was stopped counts as a failure if it had had what the method usually needs, and otherwise says
    /// nothing. A method that was only ever stopped keeps its longest.
    /// </summary>
    private static IEnumerable<Run> RunsOf(IReadOnlyList<PastRun> history, Evidence evidence, string[] methods)
    {
        double free =
            FreeShare
            * history.Select(run => run.Duration).Where(cost => cost > 0).DefaultIfEmpty(Precision.Whole).Min();
        foreach (IGrouping<string?, PastRun> own in history.GroupBy(run => run.Method))
        {
            double[] finished =
            [
                .. own.Where(run => run.Status != RunStatus.Timeout).Select(run => run.Duration).Order(),
            ];
            double usual = finished.Length > 0 ? finished[finished.Length / 2] : own.Max(run => run.Duration);
            int method = Array.IndexOf(methods, own.Key);
            foreach (PastRun run in own.Where(run => run.Status != RunStatus.Timeout || run.Duration >= usual))
            {
                double logCost =
                    Math.Log(Math.Max(run.Duration, free)) + (run.Status == RunStatus.Timeout ? BeyondStop : 0);
                yield return new(evidence.Find(run.Job)!.Value, method, run.Earned(false), logCost);
            }
        }
    }

    private static double? MeanReward(IEnumerable<Run> runs) =>
        runs.Where(run => run.Passed).Average(run => (double?)run.Reward);

    private static double Shrunk(IEnumerable<double> values, double runs)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
            runs++;
        }

        return sum / runs;
    }

    /// <summary>Each effect in turn takes a step toward its most probable value, given the others.</summary>
    private void FitEffects()
    {
        IGrouping<int, Run>[] byMethod = [.. runs.GroupBy(run => run.Method)];
        IGrouping<int, Run>[] byJob = [.. runs.GroupBy(run => run.Job)];
        for (int pass = 0; pass < Passes; pass++)
        {
            foreach (IGrouping<int, Run> own in byMethod)
            {
                skill[own.Key] += NewtonStep(own, skill[own.Key]);
                level[own.Key] += own.Average(Residual);
                failShift[own.Key] = Shrunk(
                    own.Where(run => !run.Passed).Select(run => Residual(run) + failShift[own.Key]),
                    ModelRuns
                );
            }

            foreach (IGrouping<int, Run> own in byJob)
            {
                hardness[own.Key] -= NewtonStep(own, -hardness[own.Key]);
                size[own.Key] = Shrunk(own.Select(run => Residual(run) + size[own.Key]), 1);
            }
        }
    }

    /// <summary>For an <paramref name="effect"/> that adds to the logit of these runs. A step of more than 1 can overshoot.</summary>
    private double NewtonStep(IEnumerable<Run> own, double effect)
    {
        double curvature = 1 / (LogitSpread * LogitSpread);
        double slope = -effect * curvature;
        foreach (Run run in own)
        {
            double chance = ModelChance(run.Job, run.Method);
            slope += (run.Passed ? 1 : 0) - chance;
            curvature += chance * (1 - chance);
        }

        return Math.Clamp(slope / curvature, -1, 1);
    }

    private double ModelChance(int job, int method) => SpecialFunctions.Logistic(skill[method] - hardness[job]);

    private double Residual(Run run) =>
        run.LogCost - level[run.Method] - size[run.Job] - (run.Passed ? 0 : failShift[run.Method]);

    private double Remainder(int job, int method) => Shrunk(cells[(job, method)].Select(Residual), ModelRuns);

    private double LogPassCost(int job, int method) => level[method] + size[job] + Remainder(job, method);

    private CostGrid GridOf(int method)
    {
        double[] means = [.. Enumerable.Range(0, size.Length).Select(job => LogPassCost(job, method))];

        // What the remainders do not carry of the residuals' variance is the noise within a case.
        double[] unexplained =
        [
            .. runs.Where(run => run.Method == method)
                .Select(run => Math.Pow(Residual(run), 2) - Math.Pow(Remainder(run.Job, method), 2)),
        ];
        double variance =
            (Math.Max(0, unexplained.Sum()) + (SpreadRuns * UsualSpread * UsualSpread))
            / (unexplained.Length + SpreadRuns);
        return new(
            means.Min() + Math.Min(0, failShift[method]),
            means.Max() + Math.Max(0, failShift[method]),
            Math.Sqrt(variance)
        );
    }

    private ImmutableArray<Outcome> OutcomesOf(int job, int method, int variant)
    {
        IEnumerable<Run> own = cells[(job, method)];
        double chance =
            (own.Count(run => run.Passed) + (ModelRuns * ModelChance(job, method))) / (own.Count() + ModelRuns);
        double logCost = LogPassCost(job, method);
        return grids[method]
            .Outcomes(
                Varied(chance, job, method, variant),
                MeanReward(own) ?? usualReward,
                logCost,
                logCost + failShift[method]
            );
    }

    /// <summary>
    /// The mean of one slice of the Beta around a chance. Each method takes the slices in an order of its own, so that
    /// methods vary independently.
    /// </summary>
    private double Varied(double chance, int job, int method, int variant)
    {
        if (Variants == 1)
            return chance;

        int[] slices = [.. Enumerable.Range(0, Variants)];
        Draws.Shuffle(slices, Draws.Mix((ulong)job, method));
        double alpha = Likeness * chance;
        double beta = Likeness - alpha;
        double MeanBelow(int slice) =>
            slice == 0 ? 0
            : slice == Variants ? chance
            : chance * Beta.CDF(alpha + 1, beta, Beta.InvCDF(alpha, beta, (double)slice / Variants));
        return Math.Clamp(Variants * (MeanBelow(slices[variant] + 1) - MeanBelow(slices[variant])), 0, 1);
    }

    private readonly record struct Run(int Job, int Method, double Reward, double LogCost)
    {
        public bool Passed => Reward > 0;
    }
}
