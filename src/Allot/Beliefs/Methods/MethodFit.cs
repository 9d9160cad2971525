using Allot.Beliefs.Features;

namespace Allot.Beliefs.Methods;

/// <summary>
/// Fits jobs with methods. Each job of the history is a case, so a stop or a failure shifts a job's weights toward the
/// past jobs on which that happened, and so changes the odds of its other methods.
/// </summary>
internal static class MethodFit
{
    /// <summary>The kernel is as wide as a bin of this many, so finer ones would add only size.</summary>
    private const int MostBins = 40;
    private const int FewestBins = 12;

    /// <summary>Cases times methods times bins: bins are widened to keep the table within it.</summary>
    private const double MostCells = 6e6;

    /// <summary>A smaller weight cannot matter unless all others are ruled out.</summary>
    private const double LeastWeight = 1e-7;
    private const int WeightDigits = 8;

    public static FittedJobs Of(
        IReadOnlyList<PastRun> runs,
        IReadOnlyList<WorkItem>? work,
        FitOptions options,
        Hardware hardware
    )
    {
        if (runs.Count == 0)
            throw new AllotException("the history is empty; it needs at least one run");
        if (options.RewardsFailure)
        {
            throw new AllotException(
                "with methods a failure leaves the job open, so failures cannot pay; fit one method at a time"
            );
        }
        int methods = runs.Select(run => run.Method).Distinct().Count();
        bool LacksMethod(PastRun run) => run.Method is null || (run.Method.Length == 0 && methods > 1);
        if (runs.Index().FirstOrDefault(run => LacksMethod(run.Item)) is { Item.Job: { } job } bare)
        {
            throw new AllotException(
                $"run {bare.Index + 1} of the history, job '{job}': it names no method; give every run one"
            );
        }

        if (methods > Limits.Methods)
        {
            throw new AllotException(
                $"the history has {methods} different methods, over the limit of {Limits.Methods}; "
                    + $"check that the column names solvers or settings"
            );
        }

        var evidence = new Evidence(runs, options, jobs =>
            (int)Math.Clamp(MostCells / methods / jobs, FewestBins, MostBins)
        );
        work ??= [.. evidence.Names.Select(name => new WorkItem(name))];
        var matrix = new RunMatrix(runs, evidence);
        var imputation = new Imputation(matrix, hardware);
        var forest = Forest.Grow(options.Features, evidence, past => imputation.Completed[past], hardware);
        var weights = new CaseWeights(evidence, matrix, imputation.Completed, work.Count, forest, hardware);

        ICaseSource source = SkillFit.Suits(runs)
            ? new SkillFit(runs, evidence, matrix.Methods, options.HasTries)
            : new CaseBuilder(matrix, imputation, evidence.Bins);
        var jobs = new Job[work.Count];
        hardware.For(jobs.Length, (i, _) =>
            jobs[i] = JobOf(work[i], evidence, weights, source.Variants) with { Evidence = matrix.Jobs }
        );

        HashSet<string> used = [.. jobs.SelectMany(fitted => fitted.Cases).Select(weight => weight.Case)];
        (int Job, int Variant, string Name)[] past =
        [
            .. from row in Enumerable.Range(0, matrix.Jobs)
            from variant in Enumerable.Range(0, source.Variants)
            let name = CaseName(evidence, row, variant, source.Variants)
            where used.Contains(name)
            select (row, variant, name),
        ];
        var cases = new JobCase[past.Length];
        hardware.For(past.Length, (i, _) => cases[i] = source.Of(past[i].Job, past[i].Variant, past[i].Name));
        return new([.. jobs], [.. cases], work.Count(item => evidence.Find(item.Name) is null))
        {
            Constants = weights.Constants,
        };
    }

    private static string CaseName(Evidence evidence, int job, int variant, int variants) =>
        variants == 1 ? evidence.Names[job] : $"{evidence.Names[job]} ({variant + 1})";

    private static Job JobOf(WorkItem item, Evidence evidence, CaseWeights weights, int variants)
    {
        string? group = item.Group ?? (evidence.Find(item.Name) is { } own ? evidence.Groups[own] : null);
        var job = new Job(item.Name, [])
        {
            Count = item.Count,
            Group = group,
            Command = item.Command,
            Support = evidence.SupportOf(
                evidence.Find(item.Name) is null ? 0 : 1,
                group,
                weights.UsesNames ? evidence.Neighbours(item.Name) : null,
                weights.Constants
            ),
        };
        if (item.Weight == 0)
            return job with { Outcomes = [new(Outcome.Never, 0, 1)] };

        (int Job, double Weight)[] kept =
        [
            .. weights.Of(item.Name, group).Where(weight => weight.Weight >= LeastWeight),
        ];
        double total = kept.Sum(weight => weight.Weight);
        return job with
        {
            Weight = item.Weight,
            Cases =
            [
                .. from weight in kept
                from variant in Enumerable.Range(0, variants)
                select new CaseWeight(
                    CaseName(evidence, weight.Job, variant, variants),
                    Digits.Round(weight.Weight / total / variants, WeightDigits)
                ),
            ],
        };
    }
}
