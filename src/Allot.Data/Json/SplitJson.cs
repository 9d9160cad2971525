using System.Text.Json;

namespace Allot.Data.Json;

/// <summary>A model's split test, and the counts of a batch, as JSON.</summary>
internal static class SplitJson
{
    private static readonly string[] Keys = ["variants", "minimize", "amounts", "playsOne", "rate"];
    private static readonly string[] VariantKeys =
    [
        "successes",
        "failures",
        "amount",
        "leastShare",
        "scatter",
        "freedom",
    ];
    private static readonly string[] CountKeys = ["successes", "trials", "reward"];

    public static SplitTest Read(JsonFields fields, JsonElement element)
    {
        fields.Enter("split", null);
        JsonElement[] values = fields.Object(element, Keys);
        Variant ReadVariant(JsonElement variant, int number)
        {
            double[] numbers =
            [
                .. fields.Object(variant, VariantKeys).Zip(VariantKeys, (value, key) => fields.Number(value, key, 0)),
            ];
            return new(numbers[0], numbers[1], numbers[2], numbers[3]) { Scatter = numbers[4], Freedom = numbers[5] };
        }

        var test = new SplitTest(fields.List(values[0], "variants", ReadVariant))
        {
            Minimizes = values[1].ValueKind == JsonValueKind.True,
            HasAmounts = values[2].ValueKind == JsonValueKind.True,
            PlaysOne = values[3].ValueKind == JsonValueKind.True,
            Rate = JsonFields.Has(values[4]) ? fields.Number(values[4], "rate") : null,
        };
        fields.Leave();
        return test;
    }

    public static void Write(Utf8JsonWriter writer, SplitTest test)
    {
        writer.WriteStartObject("split");
        writer.WriteStartArray("variants");
        foreach (Variant variant in test.Variants)
        {
            writer.WriteStartObject();
            foreach (
                (string key, double value) in VariantKeys.Zip([
                    variant.Successes,
                    variant.Failures,
                    variant.Amount,
                    variant.LeastShare,
                    .. variant.Freedom > 0 ? [variant.Scatter, variant.Freedom] : (double[])[],
                ])
            )
            {
                writer.WriteNumber(key, value);
            }
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
        writer.WriteBoolean("minimize", test.Minimizes);
        writer.WriteBoolean("amounts", test.HasAmounts);
        writer.WriteBoolean("playsOne", test.PlaysOne);
        if (test.Rate is { } rate)
            writer.WriteNumber("rate", rate);
        writer.WriteEndObject();
    }

    public static Dictionary<string, VariantCounts> ReadCounts(JsonFields fields, JsonElement element)
    {
        Dictionary<string, VariantCounts> counts = [];
        fields.Map(element, "counts", "variant", (name, each) =>
        {
            fields.Enter("variant", name);
            JsonElement[] values = fields.Object(each, CountKeys);
            counts[name] = new(fields.Number(values[0], "successes"), fields.Number(values[1], "trials"))
            {
                Reward = JsonFields.Has(values[2]) ? fields.Number(values[2], "reward") : null,
            };
            fields.Leave();
            return name;
        });
        return counts;
    }

    public static void WriteCounts(Utf8JsonWriter writer, IReadOnlyDictionary<string, VariantCounts> counts)
    {
        writer.WriteStartObject("counts");
        foreach ((string name, VariantCounts each) in counts)
        {
            writer.WriteStartObject(name);
            writer.WriteNumber("successes", each.Successes);
            writer.WriteNumber("trials", each.Trials);
            if (each.Reward is { } reward)
                writer.WriteNumber("reward", reward);
            writer.WriteEndObject();
        }

        writer.WriteEndObject();
    }
}
