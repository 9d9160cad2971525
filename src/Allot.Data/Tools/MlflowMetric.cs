using System.Text.RegularExpressions;
using Allot.Data.Formats;

namespace Allot.Data.Tools;

/// <summary>A file of MLflow's store, RUN/metrics/NAME, whose lines are a timestamp, a value and a step.</summary>
internal static partial class MlflowMetric
{
    public const string Folder = "/metrics/";

    public static Table? TryOpen(InputFile file)
    {
        IEnumerable<(int Number, string Text)> lines = TableFormats.Lines(file);
        if (!Point().IsMatch(lines.First().Text))
            return null;
        string path = InputFile.Plain(Path.GetFullPath(file.Name));
        int split = path.LastIndexOf(Folder, StringComparison.Ordinal);
        (string trial, string metric) =
            split < 0 ? (file.PlainPath, "") : (Path.GetFileName(path[..split]), path[(split + Folder.Length)..]);
        string? leftOut = split < 0 || file.Folder is null ? null : WhyLeftOut(path[..split]);
        Row Read((int Number, string Text) line) =>
            leftOut is not null ? Row.LeftOut(line.Number, leftOut)
            : line.Text.Split(' ', StringSplitOptions.RemoveEmptyEntries) is [_, var value, var step, ..]
                ? new(line.Number, [trial, step, metric, value])
            : Row.LeftOut(line.Number, "broken lines");
        return Table.OfRoles(
            file.Name,
            "MLflow metrics",
            lines.Select(Read),
            ("trial", "the folder"),
            ("step", "step"),
            ("metric", "the file"),
            ("value", "value")
        );
    }

    /// <summary>A metric that is logged with a model is in its run's folder too. Deleting a run only marks it.</summary>
    private static string? WhyLeftOut(string owner)
    {
        string meta = Path.Combine(owner, "meta.yaml");
        return Path.GetFileName(Path.GetDirectoryName(owner)) == "models" ? "copies of values under a model"
            : File.Exists(meta) && File.ReadLines(meta).Any(line => line.Trim() == "lifecycle_stage: deleted")
                ? "values of deleted runs"
            : null;
    }

    [GeneratedRegex(@"^\s*\d{13} \S+ \d+( |\s*$)")]
    private static partial Regex Point();
}
