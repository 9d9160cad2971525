using Allot.Beliefs.Learning;

namespace Allot.Beliefs.Scoring;

/// <summary>What is believed of jobs that keep their best, written as a model. With no history, tonight's attempts are one.</summary>
internal sealed class LearnedScores : ILearnedModel
{
    private readonly Model model;
    private readonly Dictionary<string, int> numbers;
    private readonly ScoreBelief? belief;

    public LearnedScores(Instance work, IReadOnlyList<ObservedRun> runs)
    {
        model = work.Model;
        numbers = model.Jobs.Index().ToDictionary(job => job.Item.Name, job => job.Index);
        PastRun[] tonight = [.. runs.Where(run => model.Methods.Contains(run.Method ?? "")).Select(PastRun.Of)];
        if (model.PastRuns > 0)
        {
            belief = new(new(work), runs, learns: false);
            belief.CatchUp();
        }
        else if (tonight.Length > 0)
        {
            WorkItem ItemOf(Job job) =>
                new(job.Name)
                {
                    Group = job.Group,
                    Count = job.Count,
                    Weight = job.Cases.IsEmpty ? 0 : job.Weight,
                    Command = job.Command,
                };
            var options = new FitOptions
            {
                KeepsBest = true,
                HasTries = model.HasTries,
                AddedMethods = model.Methods,
            };
            model = FittedJobs.Of(tonight, [.. model.Jobs.Select(ItemOf)], options, Hardware.All).In(model);
        }
    }

    public Model In(Model settings) => settings with { Cases = model.Cases, MethodRuns = model.MethodRuns };

    public Job JobOf((string Name, int Copy) label)
    {
        Job job = model.Jobs[numbers[label.Name]];
        return belief is null || job.Cases.IsEmpty
            ? job
            : job with
            {
                Cases =
                [
                    .. model
                        .Cases.Zip(belief.PastCasesOf(numbers[label.Name], label), (each, weight) =>
                            new CaseWeight(each.Name, weight)
                        )
                        .Where(each => each.Probability > 0),
                ],
            };
    }
}
