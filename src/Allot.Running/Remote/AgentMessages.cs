using System.Text.Json;
using System.Text.Json.Serialization;
using Allot.Running.Executors;

namespace Allot.Running.Remote;

/// <summary>
/// A line for a task of a step: to start a <paramref name="Launch"/> under an id, or an order for that id.
/// </summary>
internal sealed record AgentOrder(int Task, int Id, ProcessLaunch? Launch = null, TreeOrder Order = default)
{
    public static AgentOrder Parse(string line) => JsonSerializer.Deserialize(line, AgentJson.Default.AgentOrder)!;

    public string Line() => JsonSerializer.Serialize(this, AgentJson.Default.AgentOrder);
}

/// <summary>
/// A line from an agent: that it is ready, what a command has written, or its <paramref name="Exit"/>.
/// </summary>
internal sealed record AgentReport(int Task, int Id = 0, ProcessExit? Exit = null)
{
    /// <summary>The id of a line that says only that its sender is still there.</summary>
    public const int Heartbeat = -1;

    /// <summary>Even with every letter escaped, a line then fits the 1,024 bytes that srun passes on whole.</summary>
    private const int LongestCause = 150;

    /// <summary>An agent that is ready says its version, and the cores of its machine.</summary>
    public string? Version { get; init; }

    public int Cores { get; init; }

    /// <summary>The next part of the command's log.</summary>
    public byte[]? Log { get; init; }

    /// <summary>Its whole report so far.</summary>
    public byte[]? Report { get; init; }

    /// <summary>Null for any other line, such as one of srun's own. With --label there is a number before it.</summary>
    public static AgentReport? Parse(string line)
    {
        try
        {
            return line.IndexOf($"{{\"{nameof(Task)}\":", StringComparison.Ordinal) is >= 0 and var start
                ? JsonSerializer.Deserialize(line.AsSpan(start), AgentJson.Default.AgentReport)
                : null;
        }
        catch (JsonException)
        {
            // The connection broke within the line.
            return new(0, Heartbeat);
        }
    }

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

[JsonSourceGenerationOptions(DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull)]
[JsonSerializable(typeof(AgentOrder))]
[JsonSerializable(typeof(AgentReport))]
internal sealed partial class AgentJson : JsonSerializerContext;
