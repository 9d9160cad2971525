using System.Text.Json;
using Allot.Data.Columns;
using Allot.Data.Formats;
using Allot.Data.Journals;
using Allot.Data.Tables;
using Meaning = Allot.Data.Columns.Verdict;

namespace Allot.Running.Executors;

/// <summary>
/// The one reader of results, for what a command writes and what a function returns. What it cannot understand is never a
/// pass. The work has been paid for by then, so it keeps as much of the rest as it can.
/// </summary>
/// <param name="warn">Told of what is passed over without changing whether an attempt passed.</param>
internal sealed class ReportReader(Action<string> warn)
{
    private static readonly string[] VerdictKeys = ["status", "passed", "stopped", "reward", "score"];
    private static readonly string[] OtherKeys = ["spent", "cost", "duration", "state", "value", "after"];

    private readonly HashSet<string> warned = [];

    /// <summary>The score on a line of a report that is still being written, if it has one.</summary>
    public static double? ScoreOn(Decision decision, string line) =>
        new ReportReader(_ => { }).Read(decision, line).Figures.Score;

    /// <summary>
    /// The report of a job that keeps its best, which has a line for each better score. Later lines say last how it ended and what it
    /// spent. A last line that was cut off is passed over.
    /// </summary>
    public Report ReadLines(Decision decision, string text)
    {
        string[] lines = text.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        Report[] parts = lines is [['{', .., not '}'] or "{", _, ..]
            ? [Read(decision, text)]
            : Array.ConvertAll(lines, line => Read(decision, line));
        parts = parts is [_, .., { Fault: not null }] && !text.EndsWith('\n') ? parts[..^1] : parts;
        T? Last<T>(Func<Report, T?> field) => parts.Select(field).LastOrDefault(value => value is not null);
        RunStatus? status = Last(part => part.Status);
        return new(
            status,
            new(RunStatus.Ok)
            {
                // An exit code alone says that a program ended, and not that it found anything.
                Score = parts.Max(part => part.Figures.Score) ?? (status is null ? 0 : null),
                Spent = Last(part => part.Figures.Spent),
                Duration = Last(part => part.Figures.Duration),
                After = Last(part => part.Figures.After),
                Progress =
                [
                    .. parts
                        .SkipLast(1)
                        .Where(part => part.Figures is { Score: not null, Spent: not null })
                        .Select(part => new ScorePoint(part.Figures.Spent!.Value, part.Figures.Score!.Value)),
                ],
            }
        )
        {
            Fault = Last(part => part.Fault),
        };
    }

    /// <summary>A JSON object or, by itself, a reward, a word such as "failed", an arm's state or a curve's value.</summary>
    public Report Read(Decision decision, string text)
    {
        text = text.Trim();
        RunResult none = Report.None.Figures;
        try
        {
            if (text.StartsWith('{'))
            {
                using JsonDocument report = JsonFile.Parse(
                    "it",
                    LenientJson.Repair(System.Text.Encoding.UTF8.GetBytes(text))
                );
                return Read(decision, report.RootElement);
            }

            return decision.Type switch
            {
                _ when text.Length == 0 => Report.None,
                MarkovArmType { Metric: MetricGoal.None } => new(null, none with { State = text }),
                MarkovArmType => new(null, none with { Metric = ResultJson.Metric(text) }),
                _ when Amount.Parse(text) is not null => new(
                    null,
                    Earning(decision, none, RewardOf(text), score: null)
                ),
                _ => new(StatusWords.Truth(text) is { } passed ? StatusOf(passed) : StatusOf(text), none),
            };
        }
        catch (AllotException fault)
        {
            bool hasLines =
                decision is { Job: not null, KeepsBest: false } && text.Contains('\n', StringComparison.Ordinal);
            return Report.None with
            {
                Fault = fault.Message + (hasLines ? "; a line for each better score needs --keep best" : ""),
            };
        }
    }

    public Report Read(Decision decision, JsonElement report)
    {
        Dictionary<string, string> fields = [];
        foreach (JsonProperty field in report.Members().Where(field => field.Value.ValueKind != JsonValueKind.Null))
        {
            fields[field.Name] = field.Value.ValueKind is JsonValueKind.Object or JsonValueKind.Array
                ? field.Value.GetRawText()
                : field.Value.Cell();
        }

        RunResult figures = new(RunStatus.Ok)
        {
            Spent = AmountOf("spent", unit => unit != Model.Seconds) ?? AmountOf("cost", unit => unit != Model.Seconds),
            Duration = AmountOf("duration", _ => true),
            After = AmountOf("after", unit => unit is null or Model.Seconds),
            State = decision.Job is null ? fields.GetValueOrDefault("state") : null,
        };
        double? AmountOf(string key, Func<string?, bool> allows)
        {
            if (
                fields.TryGetValue(key, out string? text)
                && Amount.Parse(text) is { Value: >= 0 and <= Limits.Budget } amount
                && allows(amount.Unit)
            )
            {
                return amount.Value;
            }

            if (text is not null)
                Warn(decision, key, $"{key} cannot be {Shown(text)}");
            return null;
        }

        foreach (
            string key in fields
                .Keys.Except([.. OtherKeys, .. VerdictKeys])
                .Where(key => Spelling.IsNear(key, OtherKeys))
        )
        {
            Warn(decision, key, $"the key '{key}' is unknown{Spelling.Hint(key, OtherKeys)}");
        }

        try
        {
            RunStatus? status = StatusOf(fields);
            double? reward = fields.TryGetValue("reward", out string? paid) ? RewardOf(paid) : null;
            double? value =
                decision.Job is null && fields.TryGetValue("value", out string? measured)
                    ? ResultJson.Metric(measured)
                    : null;
            double? score =
                decision.KeepsBest && fields.TryGetValue("score", out string? found) ? RewardOf(found) : null;
            if (!decision.KeepsBest && status is null && fields.ContainsKey("score"))
                Warn(decision, "score", "a score counts only under --keep best");
            return new(status, Earning(decision, figures with { Metric = value }, reward, score));
        }
        catch (AllotException fault)
        {
            return new(null, figures) { Fault = fault.Message };
        }
    }

    /// <summary>Where a job keeps its best, a reward is a score.</summary>
    private static RunResult Earning(Decision decision, RunResult figures, double? reward, double? score) =>
        decision.KeepsBest ? figures with { Score = score ?? reward } : figures with { Reward = reward };

    /// <summary>Other keys count only where these two are silent, and go by what the same word means in a history.</summary>
    private static RunStatus? StatusOf(Dictionary<string, string> fields)
    {
        RunStatus? said = fields.TryGetValue("status", out string? word) ? StatusOf(word) : null;
        bool? passed = FlagOf(fields, "passed") ?? (said is null ? Implied(fields) : null);
        bool hasStopped = FlagOf(fields, "stopped") == true;
        return (passed, said) switch
        {
            (true, not (null or RunStatus.Ok)) => throw new AllotException($"it has passed, and the status {word}"),
            (false or null, null or RunStatus.Failed) when hasStopped => RunStatus.Timeout,
            ({ } verdict, null or RunStatus.Ok) => StatusOf(verdict),
            _ => said,
        };
    }

    private static bool? Implied(Dictionary<string, string> fields)
    {
        bool? passed = null;
        foreach ((string key, string text) in fields.ExceptBy([.. OtherKeys, .. VerdictKeys], field => field.Key))
        {
            bool? truth = text is "" or "[]" or "{}" ? false : StatusWords.Truth(text);
            Meaning meaning = StatusWords.Of(key);
            if (
                key is "result" or "outcome" or "verdict"
                && (truth is not null || StatusWords.Of(text) is not Meaning.Unknown)
            )
            {
                (meaning, truth) = truth is null ? (StatusWords.Of(text), true) : (Meaning.Succeeded, truth);
            }

            if ((meaning == Meaning.Succeeded && truth == false) || (meaning == Meaning.Failed && truth != false))
                return false;
            passed = meaning == Meaning.Succeeded && truth == true ? true : passed;
            if (meaning == Meaning.Unknown && Spelling.IsNear(key, VerdictKeys))
                throw new AllotException($"the key '{key}' is unknown{Spelling.Hint(key, VerdictKeys)}");
        }

        return passed;
    }

    private static bool? FlagOf(Dictionary<string, string> fields, string key) =>
        !fields.TryGetValue(key, out string? text)
            ? null
            : StatusWords.Truth(text)
                ?? throw new AllotException($"it has {Shown(text)} where it should say whether it {key}");

    private static RunStatus StatusOf(bool passed) => passed ? RunStatus.Ok : RunStatus.Failed;

    /// <summary>Null for a word such as "completed", which does not say how it went.</summary>
    private static RunStatus? StatusOf(string word) =>
        word.Trim().Equals("retry", StringComparison.OrdinalIgnoreCase) ? RunStatus.Retry
        : StatusWords.Of(word) is var meaning && meaning == Meaning.Ended ? null
        : (
            meaning == Meaning.Succeeded && word.Trim().Contains(' ', StringComparison.Ordinal)
                ? null
                : meaning.ToStatus()
        ) ?? throw new AllotException($"{Shown(word)} is no status");

    private static double RewardOf(string text) =>
        Amount.Parse(text) is { Value: >= 0 and <= Limits.Reward, Unit: null } amount
            ? amount.Value
            : throw new AllotException(
                $"a reward or score must be a number from 0 up, and this is {Shown(text)}"
                    + (Amount.Parse(text)?.Value < 0 ? "; add a constant that makes the worst useful one positive" : "")
            );

    private static string Shown(string text)
    {
        const int Longest = 60;
        return $"'{(text.Length > Longest ? text[..Longest] + "…" : text)}'";
    }

    /// <summary>One program makes all reports, so each kind of fault is named once.</summary>
    private void Warn(Decision decision, string kind, string fault)
    {
        if (warned.Add(kind))
            warn($"Passing over part of what '{decision.Name}' reported: {fault}");
    }
}
