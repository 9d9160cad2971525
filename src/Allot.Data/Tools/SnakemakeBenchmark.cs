namespace Allot.Data.Tools;

/// <summary>
/// A Snakemake benchmark file: one job, named by its path, with a row for each repeat. Only a success leaves one.
/// </summary>
internal static class SnakemakeBenchmark
{
    public static Table? TryInterpret(Table table, InputFile file)
    {
        int seconds = table.FirstOf("s");
        if (seconds < 0 || table.FirstOf("h:m:s") < 0)
            return null;
        string job = Path.ChangeExtension(file.PlainPath, null);
        string folder = job[..Math.Max(0, job.LastIndexOf('/'))];
        return table.WithRoles(
            "Snakemake benchmarks",
            row => row with { Cells = [job, folder, row[seconds], "ok"] },
            ("job", "the path"),
            ("group", "the folder"),
            ("duration", "s"),
            ("status", "")
        );
    }
}
