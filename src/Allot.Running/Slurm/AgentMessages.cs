using System.Text.Json;
using System.Text.Json.Serialization;
using Allot.Running.Executors;

namespace Allot.Running.Slurm;

/// <summary>
/// A line for a task of a step: to start a <paramref name="Launch"/> under an id, or an order for that id.
/// </summary>
internal sealed record AgentOrder(int Task, int Id, ProcessLaunch? Launch = null, TreeOrder Order = default)
{
    public static AgentOrder Parse(string line) => JsonSerializer.Deserialize(line, AgentJson.Default.AgentOrder)!;

    public string Line() => JsonSerializer.Serialize(this, AgentJson.Default.AgentOrder);
}

/// <summary>
/// A line from a task: how a command ended or, with no <paramref name="Exit"/>, that the task is ready.
/// </summary>
internal sealed record AgentReport(int Task, int Id = 0, ProcessExit? Exit = null)
{
    /// <summary>The id of a line that says only that the task is still there.</summary>
    public const int Heartbeat = -1;

    /// <summary>Even with every letter escaped, a line then fits the 1,024 bytes that srun passes on whole.</summary>
    private const int LongestCause = 150;

    /// <summary>Null for any other line, such as one of srun's own. With --label there is a number before it.</summary>
    public static AgentReport? Parse(string line) =>
        line.IndexOf($"{{\"{nameof(Task)}\":", StringComparison.Ordinal) is >= 0 and var start
            ? JsonSerializer.Deserialize(line.AsSpan(start), AgentJson.Default.AgentReport)
            : null;

    public string Line() =>
        JsonSerializer.Serialize(
            Exit is { Cause.Length: > LongestCause }
                ? this with
                {
                    Exit = Exit with { Cause = "..." + Exit.Cause[^LongestCause..] },
                }
                : this,
            AgentJson.Default.AgentReport
        );
}

[JsonSerializable(typeof(AgentOrder))]
[JsonSerializable(typeof(AgentReport))]
internal sealed partial class AgentJson : JsonSerializerContext;
