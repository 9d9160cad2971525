using System.Text.Json;

namespace Allot.Data.Formats;

/// <summary>
/// A JSON object with its rows under one key, as evaluation harnesses write: a list of objects, or objects by the names of
/// their jobs.
/// </summary>
internal static class NestedRows
{
    private static readonly string[] ModelWords = ["outcomes", "cases", "states", "bernoulli"];

    /// <summary>Null if no key holds rows.</summary>
    public static Table? TryOpen(JsonElement root, InputFile file)
    {
        JsonProperty[] holders = [.. root.Members().Where(member => HoldsRows(member.Value))];
        holders =
            holders.Length > 1
            && holders.Where(holder => holder.Value.ValueKind == JsonValueKind.Array).ToArray() is [var list]
                ? [list]
                : holders;
        if (holders.Length > 1)
        {
            throw new AllotException(
                $"{file.Name}: the keys {Headers.List([.. holders.Select(holder => holder.Name)])} each hold rows; write those that are runs as JSON Lines"
            );
        }

        return holders is [var only] ? Of(only.Value, file) with { Format = $"JSON with its rows under '{only.Name}'" }
            : HoldsRows(root) ? Of(root, file) with { Format = "JSON with a key for each job" }
            : null;
    }

    /// <summary>Whether a value is made of runs that have names, or of the steps of a curve.</summary>
    public static bool HoldsRows(JsonElement value)
    {
        JsonElement[] entries =
            value.ValueKind == JsonValueKind.Array
                ? value.Items()
                : [.. value.Members().Select(member => member.Value)];
        if (entries.Length == 0 || entries.Any(entry => entry.ValueKind != JsonValueKind.Object))
            return false;

        Table first = HeaderOf(entries[0]);
        return value.ValueKind == JsonValueKind.Object
            ? IsRun(entries[0])
            : (IsRun(entries[0]) && first.Candidates("job").Length > 0) || first.Candidates("step").Length > 0;
    }

    /// <summary>Whether an object tells what a run cost or how it ended, and is no part of a model.</summary>
    public static bool IsRun(JsonElement entry) =>
        !entry.Members().Any(field => ModelWords.Contains(field.Name))
        && HeaderOf(entry)
            .Header.Any(name =>
                Amount.UnitOfColumn(name) is not null
                || OutcomeColumn.SenseOf(name) is not null
                || DurationChoice.IsClock(name)
            );

    private static Table HeaderOf(JsonElement entry) =>
        new("", "", [.. entry.Members().Where(field => field.Value.Cell().Length > 0).Select(field => field.Name)], []);

    private static Table Of(JsonElement rows, InputFile file)
    {
        JsonProperty[] named = rows.Members();
        IEnumerable<JsonElement> entries = named.Length > 0 ? named.Select(member => member.Value) : rows.Items();
        string lines = string.Join('\n', entries.Select(entry => entry.GetRawText().ReplaceLineEndings(" ")));
        Table table = JsonRows.Open(new(file.Name, System.Text.Encoding.UTF8.GetBytes(lines))) with
        {
            RowWord = "entry",
        };
        return named.Length == 0
            ? table
            : table.WithRoles("", row => row with { Cells = [named[row.Line - 1].Name] }, ("job", "the keys"));
    }
}
