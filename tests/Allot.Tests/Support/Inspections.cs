namespace Allot.Tests.Support;

/// <summary>A sandbox for tests of how files are read.</summary>
public abstract class Inspections : Sandbox
{
    /// <summary>
    /// What 'inspect' lists, as "job duration status", "trial step value" or "variant successes trials".
    /// </summary>
    private protected static string Rows(Output output)
    {
        JsonNode read = output.Json;
        (string list, string[] keys) =
            read["runs"] is not null ? ("runs", new[] { "job", "duration", "status" })
            : read["values"] is not null ? ("values", ["trial", "step", "value"])
            : ("variants", ["variant", "successes", "trials"]);
        return string.Join(
            "; ",
            read[list]!.AsArray().Select(row => string.Join(' ', keys.Select(key => row![key]?.ToString() ?? "null")))
        );
    }

    private protected Output InspectPath(string name, string flags = "") =>
        Tool(["inspect", At(name), "--json", .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)]);

    /// <summary>A bar with spaces around it stands for a line break.</summary>
    private protected Output Inspect(string lines, string flags = "")
    {
        Put("input", lines);
        return InspectPath("input", flags);
    }

    protected void Put(string name, string lines) =>
        Write(name, lines.Replace(" | ", "\n", StringComparison.Ordinal) + "\n");
}
