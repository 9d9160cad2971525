using System.Text.Json;
using Allot.Data.Formats;

namespace Allot.Data.Tools;

/// <summary>
/// The scores of an Inspect log's samples as columns of numbers, named as in scores.SCORER or scores.SCORER.KEY. The first
/// scorer decides, as it heads Inspect's own results, and only a full score passes. Where jobs keep their best, a partial one counts as it is.
/// </summary>
internal sealed class InspectScores
{
    private readonly JsonElement[] samples;
    private readonly Dictionary<string, string>[] values;
    private readonly string[] deciding;
    private readonly bool decides;
    private readonly bool keepsBest;

    public InspectScores(JsonElement[] samples, string source, ReadOptions options)
    {
        this.samples = samples;
        values = [.. samples.Select(sample => Flattened(sample).ToDictionary())];
        Names = [.. values.SelectMany(scores => scores.Keys).Distinct()];
        string scorer =
            $"scores.{samples.SelectMany(sample => sample.At("scores").Members()).Select(first => first.Name).FirstOrDefault()}";
        deciding = [.. Names.Where(name => name == scorer || name.StartsWith($"{scorer}.", StringComparison.Ordinal))];
        keepsBest = options.KeepsBest;
        decides = !options.Columns.Keys.Any(role => role is "status" or "reward" or "score");
        if (!decides)
            return;

        // Inspect gives a number no scale, and a dictionary no main key.
        var table = new Table(source, "", deciding, []);
        int[] all = [.. Enumerable.Range(0, deciding.Length)];
        if (keepsBest)
        {
            Gaps.Require(table, "a sample's score", all.Length > 1 ? all : [], name =>
                $"name the one that does, as in {Gaps.Flag("score", name)}"
            );
            return;
        }

        bool isUnscaled = values.Any(scores =>
            Deciding(scores).Any(score => Sample.Number(score) is null or < 0 or > 1)
        );
        Gaps.Require(table, "whether a sample passed, but not by a score from 0 to 1", isUnscaled ? all : [], name =>
            $"make it what a sample pays with {Gaps.Flag("reward", name)}"
        );
        bool disagree = values.Any(scores => Deciding(scores).DistinctBy(IsFull).Count() > 1);
        Gaps.Require(table, "whether a sample passed", disagree ? all : [], name =>
            $"they differ, so name the one that does, as in {Gaps.Flag("status", name)}"
        );
    }

    public string[] Names { get; }

    /// <summary>Blank unless jobs keep their best.</summary>
    public string ScoreOf(int sample) => keepsBest && decides ? Deciding(values[sample]).FirstOrDefault("") : "";

    public IEnumerable<string> Of(int sample) => Names.Select(name => values[sample].GetValueOrDefault(name, ""));

    /// <summary>A sample that a limit ended might have gone on. One that raised an error has failed, and one with neither is no run.</summary>
    public string? StatusOf(int sample)
    {
        bool Has(string key) => samples[sample].At(key).ValueKind is JsonValueKind.String or JsonValueKind.Object;
        string? score = Deciding(values[sample]).FirstOrDefault();
        JsonElement error = samples[sample].At("error");

        // The traceback of a TimeoutError names a CancelledError too. Asyncio raises that, and trio raises Cancelled.
        bool isCancelled = (error.ValueKind == JsonValueKind.Object ? error.At("message") : error)
            .Cell()
            .StartsWith("Cancelled", StringComparison.Ordinal);
        return Has("invalidation") ? null
            : score is not null && (decides && !keepsBest ? IsFull(score) : !Has("limit")) ? "ok"
            : Has("limit") ? "timeout"
            : score is not null || (Has("error") && !isCancelled) ? "failed"
            : null;
    }

    private static bool IsFull(string score) => Sample.Number(score) == 1;

    private static IEnumerable<(string, string)> Flattened(JsonElement sample) =>
        from scorer in sample.At("scores").Members()
        let value = scorer.Value.At("value")
        from part in value.ValueKind == JsonValueKind.Object
            ? value.Members().Select(member => ($"{scorer.Name}.{member.Name}", member.Value.Cell()))
            : [(scorer.Name, value.Cell())]
        where part.Item2 is not ("" or "NaN")
        select ($"scores.{part.Item1}", AsNumber(part.Item2));

    /// <summary>As Inspect's value_to_float: correct, partly correct, incorrect, and no answer.</summary>
    private static string AsNumber(string score) =>
        score switch
        {
            "C" => "1",
            "P" => "0.5",
            "I" or "N" => "0",
            _ => StatusWords.Truth(score) is { } truth ? (truth ? "1" : "0") : score,
        };

    private IEnumerable<string> Deciding(Dictionary<string, string> scores) =>
        deciding.Select(scores.GetValueOrDefault).OfType<string>();
}
