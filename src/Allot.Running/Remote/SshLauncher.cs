using Allot.Running.Executors;

namespace Allot.Running.Remote;

/// <summary>Starts one agent on each host with the system's ssh, in the folder that this process is in.</summary>
internal sealed class SshLauncher((string Name, int Slots)[] hosts, string[] self) : ILauncher
{
    /// <summary>GNU parallel's name for this machine.</summary>
    private const string Here = ":";

    /// <summary>Ssh must fail where it would ask, and must not wait long for a host that is off.</summary>
    private static readonly string[] Ssh = ["ssh", "-T", "-o", "BatchMode=yes", "-o", "ConnectTimeout=15"];

    public (string Name, int Slots)[] Nodes => hosts;

    public AgentLink Launch(string node, int slots)
    {
        // Only these fixed words meet the far shell. Commands and names travel as data.
        string script =
            $"cd {Data.Columns.Gaps.Quoted(Environment.CurrentDirectory)} && exec allot '{Agent.Word}' {Agent.Relays}";
        return new(
            PipedCommand.Start(
                node == Here ? [.. self, Agent.Word, Agent.Relays] : [.. Ssh, node, script],
                InheritedVariables.Read()
            ),
            agents: 1
        );
    }

    public string AdviceFor(string node) =>
        $"check that 'ssh {node} allot --version' prints {Agent.Version} without asking anything, and that {Environment.CurrentDirectory} exists there; "
        + "Allot must be on the PATH of a shell that is not interactive";
}
