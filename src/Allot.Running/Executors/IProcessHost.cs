namespace Allot.Running.Executors;

/// <summary>
/// Where commands run: this machine, by the means of its system, or the nodes of a cluster. It knows nothing of jobs.
/// </summary>
internal interface IProcessHost
{
    /// <inheritdoc cref="IExecutor.Capacity"/>
    int Capacity => int.MaxValue;

    /// <inheritdoc cref="IExecutor.TimeLeft"/>
    double TimeLeft => double.PositiveInfinity;

    /// <summary>A command that cannot be started gives a tree that has ended, and says why.</summary>
    IProcessTree Start(ProcessLaunch launch);

    /// <summary>Ends whatever belongs to no running command. It is called about once a second.</summary>
    void Tidy() { }

    /// <summary>Ends all that is left.</summary>
    void Close() { }
}

/// <summary>A command's process and all that it starts. When the first process exits, the rest are killed.</summary>
internal interface IProcessTree
{
    /// <summary>Completes on any thread.</summary>
    Task<ProcessExit> Exit { get; }

    /// <summary>Does nothing once it has ended.</summary>
    void Send(TreeOrder order);
}

internal enum TreeOrder
{
    /// <summary>Asks it to end, even if it is paused.</summary>
    Stop,
    Kill,
    Pause,
    Resume,
}

/// <summary>
/// A command with no input and both outputs added to the <paramref name="Log"/>. It inherits the host's environment,
/// with these <paramref name="Variables"/> as NAME=value.
/// </summary>
internal sealed record ProcessLaunch(int Worker, string[] Arguments, string[] Variables, string Log)
{
    /// <summary>The file in which it may report.</summary>
    public string Report { get; init; } = "";

    [System.Text.Json.Serialization.JsonIgnore]
    public string[] Environment => [.. Variables, $"ALLOT_RESULT={Report}"];

    /// <summary>Text for the shell, to follow the arguments unchanged. Only Windows has a use for it.</summary>
    public string? Verbatim { get; init; }

    /// <summary>The bytes that its processes may hold together.</summary>
    public long? Memory { get; init; }
}

/// <summary>
/// How a command ended. The <paramref name="Number"/> is its exit code or signal, and the <paramref name="Cause"/> says
/// why it has neither.
/// </summary>
internal sealed record ProcessExit(ExitKind Kind, int Number = 0, string? Cause = null, bool IsOutOfMemory = false);

internal enum ExitKind
{
    Exited,
    Signalled,

    /// <summary>Its program is missing or cannot be executed.</summary>
    Unstartable,

    /// <summary>The host could have run no command: its disk is full, say, or it has no room for a process.</summary>
    HostFault,

    /// <summary>It went with its node.</summary>
    Lost,
}

/// <summary>A command that never started.</summary>
internal sealed class EndedTree(ProcessExit exit) : IProcessTree
{
    public Task<ProcessExit> Exit { get; } = Task.FromResult(exit);

    public static EndedTree ByHostFault(string cause) => new(new(ExitKind.HostFault, Cause: cause));

    public static EndedTree Unstarted(string program, string cause, bool isProgramsFault) =>
        new(
            new(
                isProgramsFault ? ExitKind.Unstartable : ExitKind.HostFault,
                Cause: $"cannot start '{program}': {cause}"
            )
        );

    public void Send(TreeOrder order) { }
}
