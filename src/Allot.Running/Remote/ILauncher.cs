namespace Allot.Running.Remote;

/// <summary>A way to start <see cref="Agent"/>s on other machines.</summary>
internal interface ILauncher
{
    /// <summary>With the commands that each may run at once, or 0 for one on each core.</summary>
    (string Name, int Slots)[] Nodes { get; }

    /// <inheritdoc cref="Executors.IExecutor.TimeLeft"/>
    double TimeLeft => double.PositiveInfinity;

    AgentLink Launch(string node, int slots);

    /// <summary>What to do about a node that cannot be used at the start. Null if it is to be tried again, and then done without.</summary>
    string? AdviceFor(string node) => null;
}
