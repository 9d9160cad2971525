using System.Text;
using System.Text.Json;
using Allot.Data.Journals;
using Allot.Data.Tables;

namespace Allot.Running.Executors;

/// <summary>What an attempt wrote. Its <paramref name="Status"/> is null unless it gave one.</summary>
internal readonly record struct Report(RunStatus? Status, RunResult Figures)
{
    public static Report None => new(null, new(RunStatus.Ok));

    public RunResult Or(RunStatus otherwise) => Figures with { Status = Status ?? otherwise };
}

/// <summary>
/// The files in which attempts report. The work has been paid for by then, so as much of a report is used as can be, and the
/// rest draws a warning.
/// </summary>
internal sealed class Reports(CommandSettings settings)
{
    /// <summary>A report is a number or a small object; more is a job's output gone astray.</summary>
    private const int LongestReport = 1 << 16;

    private static readonly string[] Keys =
    [
        "status",
        "spent",
        "cost",
        "duration",
        "reward",
        "state",
        "value",
        "after",
    ];

    private readonly List<string> read = [];
    private readonly HashSet<string> warned = [];

    /// <summary>Each attempt of each run has its own, so that none can be taken for another's.</summary>
    public string PathOf(Decision decision) =>
        Path.GetFullPath(Path.Combine(settings.Logs, $"{settings.RunName}-{decision.Id}.result"));

    public Report Of(Decision decision)
    {
        var file = new FileInfo(PathOf(decision));
        if (!file.Exists)
            return Report.None;

        read.Add(file.FullName);
        try
        {
            return file.Length <= LongestReport
                ? Parse(decision, file.FullName, File.ReadAllText(file.FullName).Trim())
                : throw new AllotException($"it is longer than the limit of {LongestReport} bytes");
        }
        catch (Exception fault) when (fault is AllotException or IOException or UnauthorizedAccessException)
        {
            Warn(decision, "", fault.Message);
            return Report.None;
        }
    }

    /// <summary>Call once what was read is safely stored.</summary>
    public void Remove()
    {
        read.ForEach(path =>
            JobLogs.Quietly(() =>
            {
                File.Delete(path);
                return true;
            })
        );
        read.Clear();
    }

    private Report Parse(Decision decision, string path, string text)
    {
        if (text.StartsWith('{'))
        {
            using JsonDocument report = JsonFile.Parse(path, Encoding.UTF8.GetBytes(text));
            return report
                .RootElement.EnumerateObject()
                .Aggregate(Report.None, (sofar, field) => With(sofar, decision, field));
        }

        RunResult none = Report.None.Figures;
        return new(
            null,
            decision.Type switch
            {
                _ when text.Length == 0 => none,
                MarkovArmType { Metric: MetricGoal.None } => none with { State = text },
                MarkovArmType => none with { Metric = ResultJson.Metric(text) },
                _ => none with
                {
                    Reward = RewardOf(text) ?? throw new AllotException("it holds neither a reward nor a JSON object"),
                },
            }
        );
    }

    private static double? RewardOf(string text) =>
        Amount.Parse(text) is { Value: >= 0 and <= Limits.Reward, Unit: null } amount ? amount.Value : null;

    private Report With(Report report, Decision decision, JsonProperty field)
    {
        if (field.Value.ValueKind == JsonValueKind.Null)
            return report;

        string text =
            field.Value.ValueKind == JsonValueKind.String ? field.Value.GetString()! : field.Value.GetRawText();
        Amount? amount = Amount.Parse(text) is { Value: >= 0 } parsed ? parsed : null;
        RunResult figures = report.Figures;
        switch (field.Name)
        {
            case "status" when Array.IndexOf(Words.Results, text.Trim().ToLowerInvariant()) is >= 0 and var status:
                return report with { Status = (RunStatus)status };
            case "spent" or "cost" when amount is { Unit: not Model.Seconds } spent:
                return report with
                {
                    Figures = figures with
                    {
                        Spent = field.Name == "cost" ? figures.Spent ?? spent.Value : spent.Value,
                    },
                };
            case "duration" when amount is { } duration:
                return report with { Figures = figures with { Duration = duration.Value } };
            case "after" when amount is { Unit: null or Model.Seconds } pause:
                return report with { Figures = figures with { After = pause.Value } };
            case "reward" when RewardOf(text) is { } reward:
                return report with { Figures = figures with { Reward = reward } };
            case "state" or "value" when decision.Job is not null:
                return report;
            case "state":
                return report with { Figures = figures with { State = text } };
            case "value":
                return report with { Figures = figures with { Metric = ResultJson.Metric(text) } };
        }

        if (Keys.Contains(field.Name))
            Warn(decision, field.Name, $"{field.Name} cannot be {text}");
        else if (Spelling.IsNear(field.Name, Keys))
            Warn(decision, field.Name, $"the key '{field.Name}' is unknown{Spelling.Hint(field.Name, Keys)}");
        return report;
    }

    /// <summary>One command writes all reports, so each kind of fault is named once.</summary>
    private void Warn(Decision decision, string kind, string fault)
    {
        if (warned.Add(kind))
            settings.Warn($"Passing over part of what '{decision.Name}' wrote to $ALLOT_RESULT: {fault}");
    }
}
