using System.Text.Json;
using Allot.Data.Formats;

namespace Allot.Data.Tools;

/// <summary>
/// Optuna's journal storage: a line for each operation. Studies and trials are numbered as they are created.
/// </summary>
internal sealed class OptunaJournal
{
    /// <summary>By their numbers in Optuna's TrialState.</summary>
    private static readonly string[] States = ["RUNNING", "COMPLETE", "PRUNED", "FAIL", "WAITING"];

    private readonly List<Study> studies = [];
    private readonly List<OptunaTrial> trials = [];

    private enum Operation
    {
        CreateStudy = 0,
        DeleteStudy = 1,
        CreateTrial = 4,
        SetState = 6,
        SetValue = 7,
    }

    public static Table? TryOpen(InputFile file, ReadOptions options)
    {
        if (!TableFormats.Lines(file).First().Text.Contains("\"op_code\"", StringComparison.Ordinal))
            return null;
        var journal = new OptunaJournal();
        foreach ((_, JsonElement entry) in LenientJson.Values(file))
            journal.Apply(entry);
        return OptunaTrials.ToTable(
            [.. journal.studies.Where(study => !study.IsDeleted).SelectMany(study => study.Trials)],
            file.Name,
            "an Optuna journal",
            options
        );
    }

    private static int Whole(JsonElement element, int otherwise = -1) =>
        int.TryParse(element.Cell(), CultureInfo.InvariantCulture, out int number) ? number : otherwise;

    private static void SetState(OptunaTrial trial, JsonElement entry)
    {
        trial.State = States.ElementAtOrDefault(Whole(entry.At("state"), 0)) ?? States[0];
        trial.Start = entry.At("datetime_start").Cell() is { Length: > 0 } start ? start : trial.Start;
        trial.End = entry.At("datetime_complete").Cell();
    }

    /// <summary>The journal also holds operations that Optuna refused, such as a second study of one name.</summary>
    private void Apply(JsonElement entry)
    {
        Study? study = studies.ElementAtOrDefault(Whole(entry.At("study_id"))) is { IsDeleted: false } known
            ? known
            : null;
        OptunaTrial? trial = trials.ElementAtOrDefault(Whole(entry.At("trial_id")))
            is { State: "RUNNING" or "WAITING" } open
            ? open
            : null;
        string name = entry.At("study_name").Cell();
        switch ((Operation)Whole(entry.At("op_code")))
        {
            case Operation.CreateStudy when !studies.Exists(other => other.Name == name && !other.IsDeleted):
                studies.Add(
                    new(
                        name,
                        entry.At("directions").Items().Select(LenientJson.Cell).FirstOrDefault() switch
                        {
                            "1" => MetricGoal.Minimize,
                            "2" => MetricGoal.Maximize,
                            _ => MetricGoal.None,
                        }
                    )
                );
                break;
            case Operation.DeleteStudy when study is not null:
                study.IsDeleted = true;
                break;
            case Operation.CreateTrial when study is not null:
                trials.Add(new(study.Name, study.Trials.Count, study.Goal));
                study.Trials.Add(trials[^1]);
                SetState(trials[^1], entry);
                foreach (JsonProperty point in entry.At("intermediate_values").Members())
                    trials[^1].Values[point.Name] = point.Value.Cell();
                break;
            case Operation.SetState when trial is not null:
                SetState(trial, entry);
                break;
            case Operation.SetValue when trial is not null:
                trial.Values[entry.At("step").Cell()] = entry.At("intermediate_value").Cell();
                break;
            default:
                break;
        }
    }

    private sealed record Study(string Name, MetricGoal Goal)
    {
        public List<OptunaTrial> Trials { get; } = [];

        public bool IsDeleted { get; set; }
    }
}
