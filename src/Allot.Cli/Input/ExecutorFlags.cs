using Allot.Cli.Commands;
using Allot.Running;
using Allot.Running.Executors;
using Allot.Running.Remote;
using Allot.Running.Slurm;
using Allot.Running.Unix;
using Allot.Running.Windows;

namespace Allot.Cli.Input;

/// <summary>The flags of 'run' that say where and how jobs are started and stopped.</summary>
internal sealed class ExecutorFlags(Verb verb)
{
    private readonly Flag executor = verb.Flag("--executor", "WHERE", "Where jobs run.", "local", "slurm");
    private readonly Flag ssh = verb.Flag(
        "--ssh",
        "HOSTS",
        "Run jobs on these hosts, as in 4/first,second: four at a time on the first, and one for each core on the second."
    );
    private readonly Flag srunArguments = verb.Flag(
        "--srun-arg",
        "FLAG",
        "One more flag for srun, as in --srun-arg=--mem=4G. May be repeated."
    );
    private readonly Flag methodCommands = verb.Flag(
        "--method",
        "NAME=COMMAND",
        "Shell text that runs one method, in place of the command after --. "
            + "The name alone adds a method that the history lacks. May be repeated."
    );
    private readonly Flag okCodes = verb.Flag(
        "--ok-codes",
        "LIST",
        "The exit codes that mean success, as in 10,20 or, for one method, picosat=10,20. The default is 0."
    );
    private readonly Flag retryCodes = verb.Flag(
        "--retry-codes",
        "LIST",
        "The exit codes that mean no result, as at a rate limit. The attempt comes back after a pause."
    );

    private readonly Flag longestOutage = verb.Flag(
        "--max-outage",
        "TIME",
        "Give up on a method that has asked only for retries for this long. The default is 10m."
    );

    private readonly Flag timeout = verb.Flag(
        "--timeout",
        "TIME",
        "Stop any attempt that has run for this long, under any budget."
    );

    private readonly Flag memory = verb.Flag(
        "--memory",
        "SIZE",
        "Kill an attempt whose processes hold more than this, as in 4G."
    );

    private readonly Flag logs = verb.Flag(
        "--logs",
        "FOLDER",
        "Where each job's output goes. The default is beside the journal, or under allot-logs."
    );
    private readonly Flag grace = verb.Flag(
        "--grace",
        "TIME",
        "The time from TERM to KILL. The default is a tenth of the limit, from 50ms to 2s."
    );
    private readonly Flag mostPaused = verb.Flag(
        "--max-paused",
        "N",
        $"The most jobs to keep paused. The default is {RunSettings.DefaultMostPaused}."
    );
    private readonly Flag halt = verb.Flag("--halt", "N", "Stop once this many attempts have failed.");

    private AgentHost? hosts;

    public string[] Methods => [.. methodCommands.All.Select(text => text.Split('=')[0]).Distinct()];

    public RunSettings Settings =>
        new()
        {
            Grace = grace.Duration,
            Timeout = timeout.Duration is 0
                ? throw timeout.Fault(timeout.Text!, "must be above 0")
                : timeout.Duration ?? double.PositiveInfinity,

            LongestOutage = longestOutage.Duration ?? RunSettings.DefaultLongestOutage,
            MostPaused = mostPaused.Whole(0) ?? RunSettings.DefaultMostPaused,
            MostFailures = halt.Whole(1) ?? int.MaxValue,
        };

    /// <summary>This very tool, as the nodes can start it.</summary>
    private static string[] Self =>
        Path.GetFileName(Environment.ProcessPath) == "dotnet"
            ? [Environment.ProcessPath!, Path.Combine(AppContext.BaseDirectory, "Allot.Cli.dll")]
            : [Environment.ProcessPath!];

    /// <summary>Null for this machine.</summary>
    public SlurmAllocation? Allocation() =>
        executor.IsSet && ssh.IsSet ? throw new AllotException("give --ssh or --executor, not both")
        : executor.Choice == "slurm" ? SlurmAllocation.Current()
        : srunArguments.Text is { } stray ? throw srunArguments.Fault(stray, "needs --executor slurm")
        : null;

    public CommandSettings Commands(string[] command, string? journal, Terminal terminal)
    {
        string fresh = Path.Combine("allot-logs", $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Environment.ProcessId}");
        return new(command, logs.Text ?? (journal is null ? fresh : journal + ".logs"))
        {
            OkCodes = CodesOf(okCodes, usual: [0]),
            RetryCodes = CodesOf(retryCodes, usual: []),
            Memory =
                memory.Text is not { } size ? null
                : OperatingSystem.IsMacOS() ? throw memory.Fault(size, "works only on Linux and Windows")
                : memory.ParseSize(size),
            OfMethod = methodCommands
                .All.Where(text => text.Contains('=', StringComparison.Ordinal))
                .Select(text => methodCommands.Pair(text, "fast=./solve {}"))
                .Reverse()
                .DistinctBy(pair => pair.Key)
                .ToDictionary(),
            Warn = terminal.Note,
        };
    }

    /// <summary>Reaches the hosts of --ssh, and returns how many jobs they take at once. A dry run only counts them.</summary>
    public int? Connect(Terminal terminal, bool isDryRun)
    {
        (string Name, int Slots) Parse(string text) =>
            text.Split('/', 2) switch
            {
                [.., "" or ['-', ..]] => throw ssh.Fault(text, "is no host"),
                [var count, var name] => (name, (int)ssh.ParseWhole(count, 1, Limits.Workers)),
                _ => (text, 0),
            };
        (string Name, int Slots)[] named = [.. ssh.List.Select(Parse)];
        return !ssh.IsSet ? null
            : OperatingSystem.IsWindows() ? throw ssh.Fault(ssh.Text!, "works only from Linux and macOS")
            : isDryRun ? named.Sum(host => Math.Max(1, host.Slots))
            : (
                hosts = new AgentHost(new SshLauncher(named, Self), terminal.Note).Open(
                    terminal.Interruption(hasJobsToEnd: true)
                )
            ).Slots;
    }

    /// <summary>Refuses the flags that do not go with the way in which a <paramref name="model"/>'s jobs are stopped.</summary>
    public void Check(Model model)
    {
        bool pauses = model is { Jobs.IsEmpty: false, Interrupt: Interrupt.Pause, IsPot: false };
        if (mostPaused.IsSet && !pauses)
        {
            throw new AllotException(
                "--max-paused does not apply, since no job is paused; leave it out, or add --interrupt pause"
            );
        }

        if (pauses && (ssh.IsSet || executor.Choice == "slurm"))
        {
            throw new AllotException(
                $"{(ssh.IsSet ? "--ssh" : "--executor slurm")} cannot pause jobs, since a paused job could go on only where it is; use --interrupt cancel or restart"
            );
        }

        if (model.Workers > hosts?.Slots)
        {
            throw new AllotException(
                $"the hosts of --ssh take {hosts.Slots} jobs at once, and not {model.Workers}; leave --workers out, or give each host more, as in 8/HOST"
            );
        }
    }

    public IProcessHost Host(SlurmAllocation? allocation, Journal? journal, int workers, Terminal terminal) =>
        allocation is not null
            ? new AgentHost(
                new SlurmLauncher(allocation, workers, [.. srunArguments.All, .. Self, Agent.Word]),
                terminal.Note
            ).Open(terminal.Interruption(hasJobsToEnd: true))
            : (IProcessHost?)hosts ?? (OperatingSystem.IsWindows() ? new WindowsHost() : new UnixHost(journal));

    private static ExitCodes CodesOf(Flag flag, int[] usual)
    {
        int[] Parse(string list) =>
            [
                .. list.Split(',', StringSplitOptions.TrimEntries)
                    .Select(code => (int)flag.ParseWhole(code, 0, byte.MaxValue)),
            ];
        int[] common = [.. flag.All.Where(text => !text.Contains('=', StringComparison.Ordinal)).SelectMany(Parse)];
        return new(common.Length > 0 ? common : usual, flag.ByName(Parse));
    }
}
