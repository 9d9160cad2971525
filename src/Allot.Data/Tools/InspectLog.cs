using System.IO.Compression;
using System.Text.Json;
using Allot.Data.Formats;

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

    public static Table OfJson(JsonElement root, InputFile file) =>
        Of(root.At("eval"), root.At("samples").Items(), file);

    /// <summary>Null for anything but an .eval archive.</summary>
    public static Table? TryOpenArchive(InputFile file)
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

            ZipArchiveEntry[] summaries = archive.GetEntry("summaries.json") is { } whole
                ? [whole]
                :
                [
                    .. archive.Entries.Where(entry =>
                        entry.FullName.StartsWith("_journal/summaries/", StringComparison.Ordinal) && entry.Length > 0
                    ),
                ];
            return summaries.Append(heading).Sum(entry => (double)entry.Length) > FileLimits.Bytes
                ? throw FileLimits.TooLarge($"{file.Name}, unpacked")
                : Of(
                    Read(heading, file).At("eval"),
                    [.. summaries.SelectMany(entry => Read(entry, file).Items())],
                    file
                );
        }
        catch (InvalidDataException)
        {
            throw ForeignFiles.Fault(
                file,
                "an Inspect log that is damaged or packed with Zstandard",
                "convert it with: inspect log convert --to json"
            );
        }
    }

    private static JsonElement Read(ZipArchiveEntry entry, InputFile file)
    {
        using Stream stream = entry.Open();
        using var content = new MemoryStream();
        stream.CopyTo(content);
        return LenientJson.Values(new($"{file.Name}, {entry.FullName}", content.ToArray())) is [var first, ..]
            ? first.Value
            : default;
    }

    private static Table Of(JsonElement eval, JsonElement[] samples, InputFile file)
    {
        if (samples.Length == 0)
        {
            throw new AllotException(
                $"{file.Name}: this Inspect log has no samples; log the evaluation without --no-log-samples"
            );
        }

        string task = eval.At("task").Cell();
        Row Run(JsonElement sample, int at) =>
            StatusOf(sample) is { } status
                ? new(
                    at + 1,
                    [
                        sample.At("id").Cell(),
                        eval.At("model").Cell(),
                        status,
                        task,
                        sample.At("total_time").Cell(),
                        Used(sample, "total_tokens"),
                        Used(sample, "total_cost"),
                    ]
                )
                : Row.LeftOut(at + 1, "samples with no score");
        List<Row> rows = [.. samples.OrderBy(sample => Sample.Number(sample.At("epoch").Cell())).Select(Run)];
        var runs = Table.OfRoles(
            file.Name,
            "an Inspect log",
            rows,
            ("job", "id"),
            ("method", "model"),
            ("status", "scores"),
            ("suite", "")
        );

        // Which of these counts follows from the budget.
        string[] costs = ["total_time", "total_tokens", "total_cost"];
        string Shown(string name, int place) =>
            rows.Exists(row => row[runs.Header.Length + place].Length > 0) ? name : "";
        return runs with { Header = [.. runs.Header, .. costs.Select(Shown)], RowWord = "sample" };
    }

    /// <summary>The first scorer decides, and only a full score passes. A sample that a limit ended might have gone on.</summary>
    private static string? StatusOf(JsonElement sample)
    {
        JsonElement value = sample.At("scores").Members() is [var scorer, ..] ? scorer.Value.At("value") : default;
        string score = (value.Members() is [var part, ..] ? part.Value : value).Cell();
        bool isLimited = sample.At("limit").ValueKind is JsonValueKind.String or JsonValueKind.Object;
        return score == "C" || StatusWords.Truth(score) == true ? "ok"
            : isLimited ? "timeout"
            : score.Length > 0 ? "failed"
            : null;
    }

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
