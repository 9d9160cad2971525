using System.IO.Compression;
using System.Text.Json;
using Allot.Data.Formats;
using NaturalSort.Extension;

namespace Allot.Data.Tools;

/// <summary>
/// A log of the Inspect framework, as JSON or as an .eval archive. Each sample is a job, each epoch a try, and the model
/// the method.
/// </summary>
internal static class InspectLog
{
    /// <summary>A log whose run has not ended has only the second, and its summaries in parts.</summary>
    private static readonly string[] Headings = ["header.json", "_journal/start.json"];

    public static bool Recognises(JsonElement root) =>
        root.At("eval").At("task").Cell().Length > 0 && root.At("eval").At("model").Cell().Length > 0;

    public static Table OfJson(JsonElement root, InputFile file, ReadOptions options) =>
        Of(root.At("eval"), root.At("samples").Items(), file, options);

    /// <summary>Null for anything but an .eval archive.</summary>
    public static Table? TryOpenArchive(InputFile file, ReadOptions options)
    {
        if (
            !file.Bytes.AsSpan().StartsWith("PK"u8)
            || !Headings.Any(name => file.Bytes.AsSpan().IndexOf(System.Text.Encoding.UTF8.GetBytes(name)) >= 0)
        )
        {
            return null;
        }

        try
        {
            using var archive = new ZipArchive(new MemoryStream(file.Bytes));
            if (Headings.Select(archive.GetEntry).FirstOrDefault(entry => entry is not null) is not { } heading)
                return null;

            // Only the whole samples say which of them were invalidated.
            JsonElement header = Read(heading, file);
            ZipArchiveEntry[] summaries =
                header.At("invalidated").ValueKind == JsonValueKind.True
                    ?
                    [
                        .. archive.Entries.Where(entry =>
                            entry.FullName.StartsWith("samples/", StringComparison.Ordinal) && entry.Length > 0
                        ),
                    ]
                : archive.Entries.LastOrDefault(entry => entry.FullName == "summaries.json") is { } whole ? [whole]
                :
                [
                    .. archive
                        .Entries.Where(entry =>
                            entry.FullName.StartsWith("_journal/summaries/", StringComparison.Ordinal)
                            && entry.Length > 0
                        )
                        .OrderBy(entry => entry.FullName, StringComparer.Ordinal.WithNaturalSort()),
                ];
            return summaries.Sum(entry => (double)entry.Length) > FileLimits.Bytes
                ? throw FileLimits.TooLarge($"{file.Name}, unpacked")
                : Of(
                    header.At("eval"),
                    [
                        .. summaries
                            .Select(entry => Read(entry, file))
                            .SelectMany(part => part.ValueKind == JsonValueKind.Object ? [part] : part.Items()),
                    ],
                    file,
                    options
                );
        }
        catch (Exception damage)
            when (damage is InvalidDataException or ZstdSharp.ZstdException or EndOfStreamException)
        {
            throw ForeignFiles.Fault(
                file,
                "an Inspect log that is damaged",
                "have Inspect write it out with: inspect log dump FILE > log.json"
            );
        }
    }

    private static JsonElement Read(ZipArchiveEntry entry, InputFile file)
    {
        return entry.Length > FileLimits.Bytes ? throw FileLimits.TooLarge($"{file.Name}, unpacked")
            : LenientJson.Values(new($"{file.Name}, {entry.FullName}", ZipEntries.Read(entry, file.Bytes)))
                is [var first, ..]
                ? first.Value
            : default;
    }

    private static Table Of(JsonElement eval, JsonElement[] samples, InputFile file, ReadOptions options)
    {
        if (samples.Length == 0)
        {
            throw new AllotException(
                $"{file.Name}: this Inspect log has no samples; log the evaluation without --no-log-samples"
            );
        }

        // A sample that is logged again replaces its earlier entry.
        samples =
        [
            .. samples
                .GroupBy(sample => (sample.At("id").Cell(), sample.At("epoch").Cell()), (_, entries) => entries.Last())
                .OrderBy(sample => Sample.Number(sample.At("epoch").Cell())),
        ];
        var scores = new InspectScores(samples, file.Name, options);
        Row Run(JsonElement sample, int at) =>
            scores.StatusOf(at) is { } status
                ? new(
                    at + 1,
                    [
                        sample.At("id").Cell(),
                        eval.At("model").Cell(),
                        status,
                        eval.At("task").Cell(),
                        IdentityOf(sample, eval),
                        .. options.KeepsBest ? [scores.ScoreOf(at)] : (string[])[],
                        sample.At("total_time").Cell(),
                        Used(sample, "total_tokens"),
                        Used(sample, "total_cost"),
                        .. scores.Of(at),
                    ]
                )
                : Row.LeftOut(at + 1, "samples that have no score or were invalidated");
        List<Row> rows = [.. samples.Select(Run)];
        var runs = Table.OfRoles(
            file.Name,
            "an Inspect log",
            rows,
            [
                ("job", "id"),
                ("method", "model"),
                ("status", "scores"),
                ("suite", ""),
                ("identity", ""),
                .. options.KeepsBest ? [("score", "scores")] : ((string, string)[])[],
            ]
        );

        // Which of these counts follows from the budget.
        string[] costs = ["total_time", "total_tokens", "total_cost"];
        string Shown(string name, int place) =>
            rows.Exists(row => row[runs.Header.Length + place].Length > 0) ? name : "";
        return runs with
        {
            Header = [.. runs.Header, .. costs.Select(Shown), .. scores.Names],
            Nested = scores.Names.ToHashSet(),
            RowWord = "sample",
        };
    }

    /// <summary>A retry of an evaluation keeps its task's id, and copies the samples that were done into its own log.</summary>
    private static string IdentityOf(JsonElement sample, JsonElement eval) =>
        eval.At("task_id").Cell() is [_, ..] task
            ? string.Join('/', task, eval.At("model").Cell(), sample.At("id").Cell(), sample.At("epoch").Cell())
            : "";

    private static string Used(JsonElement sample, string key) =>
        sample
            .At("model_usage")
            .Members()
            .Select(model => Sample.Number(model.Value.At(key).Cell()))
            .OfType<double>()
            .ToArray()
            is { Length: > 0 } amounts
            ? NumberColumn.Unmistakable(amounts.Sum())
            : "";
}
