using Allot.Data.Formats;
using NaturalSort.Extension;

namespace Allot.Data.Tools;

/// <summary>
/// Training tools keep a trial's log among settings, summaries and checkpoints, some of which would pass for trials.
/// </summary>
internal static class TrialFolders
{
    /// <summary>The logs of Hugging Face's Trainer, Ray Tune, Lightning and W&amp;B.</summary>
    private static readonly string[] Logs =
    [
        "trainer_state.json",
        "progress.csv",
        "result.json",
        "metrics.csv",
        "wandb-history.jsonl",
    ];

    private static readonly string[] Tabular = [".csv", ".tsv", ".jsonl"];

    /// <summary>Weights can be far larger than a table may be.</summary>
    private static readonly string[] Weights = [".ckpt", ".pt", ".pth", ".safetensors", ".h5", ".keras", ".pkl"];

    /// <summary>Only the logs, if the folder is such a tool's, and otherwise every file but the settings beside a curve.</summary>
    public static IEnumerable<InputFile> Read(string folder, ReadOptions options)
    {
        InputFile Open(string path) => InputFile.Read(path, options.Encoding, folder);
        IEnumerable<string> WithoutSettings(IEnumerable<string> files) =>
            files.Any(MayBeSettings)
            && files.FirstOrDefault(path => Tabular.Contains(Path.GetExtension(InputFile.Plain(path)))) is { } log
            && HoldsCurves(Open(log), options)
                ? files.Where(path => !MayBeSettings(path) || HoldsCurves(Open(path), options))
                : files;
        string[] all = InputFolder.Files(folder);
        string[] logs = [.. all.Where(IsLog)];
        string[] light = [.. all.Where(path => !Weights.Contains(Path.GetExtension(path)))];
        return (
            logs.Length > 0 && HoldsCurves(Open(logs[0]), options) ? logs
            : light.Length > 0
                ? light
                    .GroupBy(Path.GetDirectoryName)
                    .SelectMany(WithoutSettings)
                    .Order(StringComparer.Ordinal.WithNaturalSort())
                    .ToArray()
            : all
        ).Select(Open);
    }

    private static bool MayBeSettings(string path) => Path.GetExtension(path) == ".json";

    private static bool IsLog(string path) =>
        Logs.Contains(Path.GetFileName(InputFile.Plain(path)))
        || (
            InputFile.Plain(path).Contains(MlflowMetric.Folder, StringComparison.Ordinal)
            && Path.GetExtension(InputFile.Plain(path)) is not (".csv" or ".json")
        );

    private static bool HoldsCurves(InputFile file, ReadOptions options)
    {
        try
        {
            return new Sample(TableFormats.Open(file, options)).Kind(options) == TableKind.Curves;
        }
        catch (AllotException)
        {
            return false;
        }
    }
}
