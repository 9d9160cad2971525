namespace Allot.Running.Executors;

/// <summary>
/// What an attempt is given: its command line, its environment, a log and a file for its report. docs/running.md describes
/// them.
/// </summary>
internal sealed class JobInterface(CommandSettings settings, Decision decision, string stem, string report)
{
    public string Log => stem + ".log";

    public string? Method => decision.Method;

    /// <summary>Whether its program is the same for every job.</summary>
    public bool SharesProgram => ShellText is not null || !Placeholders.Varies(settings.Command[0]);

    private string? ShellText => settings.OfMethod.GetValueOrDefault(decision.Method ?? "") ?? decision.Job?.Command;

    /// <summary>
    /// Makes the log's folder, which may have been removed, and drops what an earlier attempt reported.
    /// </summary>
    public void Prepare()
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(Log))!);
        File.Delete(report);
    }

    public ProcessLaunch Launch()
    {
        var values = new Placeholders(decision.Name, decision.Method, decision.Worker + 1, decision.Limit);
        var launch = new ProcessLaunch(
            decision.Worker,
            [],
            [.. Variables(), .. values.VariablesFor(ShellText ?? "")],
            Path.GetFullPath(Log)
        )
        {
            Report = report,
            Memory = settings.Memory,
        };
        if (ShellText is not { } text)
        {
            bool hasName = settings.Command.Any(Placeholders.HasName);
            string[] words = [.. settings.Command.Select(values.InWord)];
            return launch with { Arguments = hasName ? words : [.. words, decision.Name] };
        }

        string[] parameters = decision.Method is { } method ? [decision.Name, method] : [decision.Name];
        return OperatingSystem.IsWindows()
            ? launch with
            {
                Arguments = Windows.CommandLine.Shell,
                Verbatim = $"\"{values.InCmdText(text)}\"",
            }
            : launch with
            {
                Arguments = ["/bin/sh", "-c", values.InShText(text), "sh", .. parameters],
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
        ];
}
