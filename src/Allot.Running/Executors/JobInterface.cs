using System.Collections;
using System.Text;
using System.Text.Json;
using Allot.Data.Journals;

namespace Allot.Running.Executors;

/// <summary>
/// What a job is given (its command line, environment and log) and what it gives back. docs/running.md describes both.
/// </summary>
internal sealed class JobInterface(CommandSettings settings)
{
    /// <summary>A report is a number or a small object; more is a job's output gone astray.</summary>
    private const int LongestReport = 1 << 16;

    /// <summary>Keeps a log's name well within file systems' limits.</summary>
    private const int LongestStem = 60;

    private readonly string[] inherited =
    [
        .. Environment
            .GetEnvironmentVariables()
            .Cast<DictionaryEntry>()
            .Select(entry => $"{entry.Key}={entry.Value}")
            .Where(entry => !entry.StartsWith("ALLOT_", StringComparison.Ordinal)),
    ];

    private string Folder => field ??= Directory.CreateDirectory(settings.Logs).FullName;

    /// <summary>
    /// A method's or job's own command is the user's shell text, so the name and method reach it only as the parameters
    /// $1 and $2.
    /// </summary>
    public IReadOnlyList<string> Arguments(Decision decision)
    {
        string method = decision.Method ?? "";
        if ((settings.OfMethod.GetValueOrDefault(method) ?? decision.Job?.Command) is { } own)
        {
            return
            [
                "/bin/sh",
                "-c",
                Fill(own, "\"$1\"", "\"$2\"", decision),
                "sh",
                decision.Name,
                .. decision.Method is null ? [] : (string[])[method],
            ];
        }

        string[] words = [.. settings.Command.Select(word => Fill(word, decision.Name, method, decision))];
        return settings.Command.Any(word => word.Contains("{}", StringComparison.Ordinal))
            ? words
            : [.. words, decision.Name];
    }

    public IReadOnlyList<string> EnvironmentOf(Decision decision, string mark) =>
        [
            .. inherited,
            $"{OrphanProcesses.Variable}={mark}",
            $"ALLOT_JOB={decision.Name}",
            $"ALLOT_COPY={decision.Copy}",
            $"ALLOT_STATE={decision.State}",
            $"ALLOT_METHOD={decision.Method}",
            FormattableString.Invariant($"ALLOT_LIMIT={decision.Limit}"),
            $"ALLOT_RESULT={ReportPath(decision)}",
        ];

    public string Log(Decision decision) => Stem(decision) + ".log";

    /// <summary>Removes what an earlier run of the same job reported.</summary>
    public void ClearReport(Decision decision) => File.Delete(ReportPath(decision));

    /// <summary>The result of a run that ended by itself: its exit code, and whatever it reported.</summary>
    public RunResult ResultOf(Decision decision, int exitCode)
    {
        var result = new RunResult(settings.OkCodes.Contains(exitCode) ? RunStatus.Ok : RunStatus.Failed);
        var file = new FileInfo(ReportPath(decision));
        if (!file.Exists || file.Length == 0)
            return result;
        string text =
            file.Length <= LongestReport
                ? File.ReadAllText(file.FullName).Trim()
                : throw new AllotException($"{file.FullName} is longer than the limit of {LongestReport} bytes");
        if (text.StartsWith('{'))
        {
            using JsonDocument report = JsonFile.Parse(file.FullName, Encoding.UTF8.GetBytes(text));
            return ResultJson.Read(report.RootElement, result.Status);
        }

        return text.Length == 0
            ? result
            : decision.Type switch
            {
                MarkovArmType { Metric: MetricGoal.None } => result with { State = text },
                MarkovArmType => result with { Metric = ResultJson.Metric(text) },
                _ => result with { Reward = ResultJson.Metric(text) },
            };
    }

    /// <summary>
    /// Fills both in one pass, so that braces in a name stay as they are. So does {method} where there is none.
    /// </summary>
    private static string Fill(string text, string name, string method, Decision decision) =>
        string.Join(
            name,
            text.Split("{}")
                .Select(part =>
                    decision.Method is null ? part : part.Replace("{method}", method, StringComparison.Ordinal)
                )
        );

    private string ReportPath(Decision decision) => Stem(decision) + ".result";

    /// <summary>
    /// Only plain letters and digits come from the name, so it cannot leave the folder. The hash keeps apart names that
    /// then look alike.
    /// </summary>
    private string Stem(Decision decision)
    {
        string name = decision is { Job: not null, Method: { } method } ? $"{decision.Name}\0{method}" : decision.Name;
        string plain = string.Concat(
            name.TakeLast(LongestStem).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_')
        );
        return Path.Combine(
            Folder,
            $"{plain}{(decision.Copy > 1 ? $".{decision.Copy}" : "")}."
                + $"{JournalFile.Hash(Encoding.UTF8.GetBytes(name))[..8]}"
        );
    }
}
