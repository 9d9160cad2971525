using System.Text.Json;
using System.Text.RegularExpressions;
using Allot.Data.Formats;

namespace Allot.Data.Tools;

/// <summary>
/// One scalar of one run, as TensorBoard downloads it: wall time, step and value, in a file named after both.
/// </summary>
internal static partial class TensorBoardExport
{
    private static readonly string[] Columns = ["Wall time", "Step", "Value"];

    public static Table? TryInterpret(Table table, InputFile file)
    {
        if (!table.Header.Select(Headers.Plain).SequenceEqual(Columns.Select(Headers.Plain)))
            return null;
        Match name = RunAndTag().Match(file.PlainPath);
        (string trial, string tag) = name.Success
            ? (name.Groups["run"].Value, name.Groups["tag"].Value)
            : (file.PlainPath, "");

        // Keras logs training and validation as two runs with the same tags.
        if (name.Groups["split"].Success)
            tag = $"{name.Groups["split"].Value}_{tag}";
        return table.WithRoles(
            "a TensorBoard export",
            row => row with { Cells = [trial, tag] },
            ("trial", "the file"),
            ("metric", "the file")
        );
    }

    public static Table OfJson(JsonElement root, InputFile file)
    {
        JsonElement[] points = root.Items();
        if (points.Any(point => point.Items().Length != Columns.Length))
        {
            throw ForeignFiles.Fault(
                file,
                "a JSON array of arrays",
                "write each row as an object, or save the table as CSV"
            );
        }

        IEnumerable<Row> rows = points.Select(
            (point, at) => new Row(at + 1, [.. point.Items().Select(LenientJson.Cell)])
        );
        return TryInterpret(new(file.Name, "", Columns, rows) { RowWord = "entry" }, file)!;
    }

    [GeneratedRegex(@"^(?<run>.*?)(?:[-_](?<split>train|validation))?-tag-(?<tag>[^/]+)\.\w+$")]
    private static partial Regex RunAndTag();
}
