using System.Text;
using System.Text.Json;
using Allot.Data.Journals;

namespace Allot.Running.Executors;

/// <summary>
/// What an attempt is given (its command line, environment and log) and what it gives back. docs/running.md describes
/// both.
/// </summary>
internal sealed class JobInterface(CommandSettings settings, Decision decision, string stem)
{
    /// <summary>A report is a number or a small object; more is a job's output gone astray.</summary>
    private const int LongestReport = 1 << 16;

    public string Log => stem + ".log";

    /// <summary>Whether its program is the same for every job.</summary>
    public bool SharesProgram => ShellText is not null || !Placeholders.Varies(settings.Command[0]);

    private string? ShellText => settings.OfMethod.GetValueOrDefault(decision.Method ?? "") ?? decision.Job?.Command;

    private string Report => Path.GetFullPath(stem + ".result");

    /// <summary>
    /// Makes the log's folder, which may have been removed, and drops what an earlier attempt reported.
    /// </summary>
    public void Prepare()
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Report)!);
        File.Delete(Report);
    }

    public ProcessLaunch Launch()
    {
        var values = new Placeholders(decision.Name, decision.Method, decision.Worker + 1);
        var launch = new ProcessLaunch(decision.Worker, [], Variables(), Path.GetFullPath(Log));
        if (ShellText is not { } text)
        {
            bool hasName = settings.Command.Any(word => word.Contains(Placeholders.ForName, StringComparison.Ordinal));
            string[] words = [.. settings.Command.Select(values.InWord)];
            return launch with { Arguments = hasName ? words : [.. words, decision.Name] };
        }

        string[] parameters = decision.Method is { } method ? [decision.Name, method] : [decision.Name];
        return OperatingSystem.IsWindows()
            ? launch with
            {
                Arguments = [Path.Combine(Environment.SystemDirectory, "cmd.exe"), "/d", "/v:off", "/s", "/c"],
                Verbatim = $"\"{values.InCmdText(text)}\"",
            }
            : launch with
            {
                Arguments = ["/bin/sh", "-c", values.InShText(text), "sh", .. parameters],
            };
    }

    /// <summary>The result of a run that ended by itself, with whatever it reported.</summary>
    public RunResult Result(RunStatus status)
    {
        var result = new RunResult(status);
        var file = new FileInfo(Report);
        if (!file.Exists || file.Length == 0)
            return result;
        string text =
            file.Length <= LongestReport
                ? File.ReadAllText(file.FullName).Trim()
                : throw new AllotException($"{file.FullName} is longer than the limit of {LongestReport} bytes");
        if (text.StartsWith('{'))
        {
            using JsonDocument report = JsonFile.Parse(file.FullName, Encoding.UTF8.GetBytes(text));
            return ResultJson.Read(report.RootElement, status);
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

    private string[] Variables() =>
        [
            $"ALLOT_JOB={decision.Name}",
            $"ALLOT_COPY={decision.Copy}",
            $"ALLOT_STATE={decision.State}",
            $"ALLOT_METHOD={decision.Method}",
            $"ALLOT_TRY={decision.Try}",
            $"ALLOT_WORKER={decision.Worker + 1}",
            FormattableString.Invariant($"ALLOT_LIMIT={decision.Limit}"),
            $"ALLOT_RESULT={Report}",
        ];
}
