using System.Text.Json;

namespace Allot.Data.Json;

/// <summary>The progress of an outcome or of a result.</summary>
internal static class ProgressJson
{
    public const string Key = "progress";

    private static readonly string[] PointKeys = ["duration", "reward"];

    public static ImmutableArray<ScorePoint> Read(JsonFields fields, JsonElement element) =>
        !JsonFields.Has(element) ? [] : fields.List(element, Key, (point, _) =>
            {
                JsonElement[] values = fields.Object(point, PointKeys);
                return new ScorePoint(fields.Number(values[0], "duration"), fields.Number(values[1], "reward"));
            });

    public static void Write(Utf8JsonWriter writer, IEnumerable<ScorePoint> progress) =>
        writer.WriteObjects(Key, progress, point =>
        {
            writer.WriteNumber("duration", point.Duration);
            writer.WriteNumber("reward", point.Reward);
        });
}
