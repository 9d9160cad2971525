using System.Text.Json;
using Allot.Data.Json;

namespace Allot.Data.Journals;

/// <summary>
/// A result as JSON, the same in journals, in the stream of 'next --stream' and in the file through which a job
/// reports.
/// </summary>
internal static class ResultJson
{
    private static readonly string[] Keys =
    [
        "status",
        "duration",
        "reward",
        "state",
        "value",
        "id",
        "type",
        "at",
        "worker",
        "reported",
        "spent",
        "process",
        "hung",
        "guessed",
        "counts",
        "after",
        "provisional",
        "score",
        ProgressJson.Key,
    ];

    public static void Write(Utf8JsonWriter writer, RunResult result)
    {
        writer.WriteString("status", Words.Of(result.Status));
        if (result.Duration is { } duration)
            writer.WriteNumber("duration", duration);
        if (result.Spent is { } spent && spent != result.Duration)
            writer.WriteNumber("spent", spent);
        writer.WriteNumber("reward", result.Reward ?? 0);
        if (result.Score is { } score)
            writer.WriteNumber("score", score);
        if (result.Progress is [_, ..] progress)
            ProgressJson.Write(writer, progress);
        if (result.IsHung)
            writer.WriteBoolean("hung", true);
        if (result.IsProvisional)
            writer.WriteBoolean("provisional", true);
        if (result.IsGuessed)
            writer.WriteBoolean("guessed", true);
        if (result.Counts is { } counts)
            SplitJson.WriteCounts(writer, counts);
        if (result.State is not null)
            writer.WriteString("state", result.State);
        if (result.Metric is { } value && double.IsFinite(value))
            writer.WriteNumber("value", value);
        else if (result.Metric is not null)
            writer.WriteString("value", "NaN");
    }

    public static RunResult Read(JsonElement element, RunStatus? otherwise = null)
    {
        var fields = new JsonFields();
        JsonElement[] values = fields.Object(element, Keys);
        double? Number(int key) => JsonFields.Has(values[key]) ? fields.Number(values[key], Keys[key]) : null;
        int status = fields.Choice(values[0], "status", Words.Results);
        if (!JsonFields.Has(values[0]) && !JsonFields.Has(values[14]) && otherwise is null)
            fields.Fault("status is missing; give ok, failed, timeout or retry");
        var result = new RunResult(status >= 0 ? (RunStatus)status : otherwise ?? default)
        {
            Duration = Number(1),
            Spent = Number(10),
            After = Number(15),
            IsProvisional = values[16].ValueKind == JsonValueKind.True,
            IsHung = values[12].ValueKind == JsonValueKind.True,
            IsGuessed = values[13].ValueKind == JsonValueKind.True,
            Counts = JsonFields.Has(values[14]) ? SplitJson.ReadCounts(fields, values[14]) : null,
            Reward = Number(2),
            Score = Number(17),
            Progress = JsonFields.Has(values[18]) ? ProgressJson.Read(fields, values[18]) : null,
            State = fields.Text(values[3], "state"),
            Metric = values[4].ValueKind == JsonValueKind.String ? Metric(values[4].GetString()!) : Number(4),
        };
        return fields.Faults.Count == 0 ? result : throw AllotException.Listing(fields.Faults);
    }

    /// <summary>A number, with NaN for a run that diverged.</summary>
    public static double Metric(string text) =>
        text.Trim().TrimStart('+', '-').ToLowerInvariant() is "nan" or "inf" or "infinity" ? double.NaN
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? (double.IsFinite(value) ? value : double.NaN)
        : throw new AllotException($"the value '{text}' is not a number; write NaN for a diverged run");
}
