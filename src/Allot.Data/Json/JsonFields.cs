using System.Text.Json;

namespace Allot.Data.Json;

/// <summary>
/// Reads the fields of JSON objects, collecting every fault with its place instead of stopping at the first.
/// </summary>
internal sealed class JsonFields
{
    private readonly List<(string Kind, string? Name, int Number)> path = [];

    public List<string> Faults { get; } = [];

    /// <summary>The path is kept in parts, since it only has to be spelled out when something is wrong.</summary>
    public void Enter(string kind, string? name, int number = 0) => path.Add((kind, name, number));

    public void Leave() => path.RemoveAt(path.Count - 1);

    public void Fault(string cause)
    {
        string place = string.Join(
            ", ",
            path.Select(part =>
                part.Name is not null ? $"{part.Kind} '{part.Name}'"
                : part.Number > 0 ? $"{part.Kind} {part.Number}"
                : part.Kind
            )
        );
        Faults.Add(path.Count == 0 ? cause : $"{place}: {cause}");
    }

    /// <summary>
    /// The values of the <paramref name="keys"/>, in their order; an absent or null one is undefined.
    /// </summary>
    public JsonElement[] Object(JsonElement element, string[] keys)
    {
        var values = new JsonElement[keys.Length];
        if (element.ValueKind != JsonValueKind.Object)
        {
            Fault($"must be an object with keys such as {string.Join(", ", keys.Take(3))}");
            return values;
        }

        foreach (JsonProperty property in element.EnumerateObject())
        {
            int index = keys.Length - 1;
            while (index >= 0 && !property.NameEquals(keys[index]))
                index--;
            if (index < 0)
                Fault($"unknown key '{property.Name}'{Spelling.Hint(property.Name, keys)}");
            else if (Has(values[index]))
                Fault($"the key '{keys[index]}' is there twice; keep one");
            else if (property.Value.ValueKind != JsonValueKind.Null)
                values[index] = property.Value;
        }

        return values;
    }

    public static bool Has(JsonElement element) => element.ValueKind != JsonValueKind.Undefined;

    /// <summary>
    /// With no <paramref name="otherwise"/> the key is required. After a fault it returns 1, which every range allows.
    /// </summary>
    public double Number(JsonElement element, string key, double? otherwise = null)
    {
        if (
            element.ValueKind == JsonValueKind.Number
            && element.TryGetDouble(out double value)
            && double.IsFinite(value)
        )
        {
            return value;
        }
        if (Has(element) || otherwise is null)
            Fault(Has(element) ? $"{key} must be a finite number, not {Shown(element)}" : $"{key} is missing; add it");
        return otherwise ?? 1;
    }

    public int Whole(JsonElement element, string key, int otherwise)
    {
        double value = Number(element, key, otherwise);
        if (value == Math.Floor(value) && Math.Abs(value) <= int.MaxValue)
            return (int)value;
        Fault($"{key} must be a whole number up to {int.MaxValue}, not {Shown(element)}");
        return otherwise;
    }

    public string? Text(JsonElement element, string key)
    {
        if (Has(element) && element.ValueKind != JsonValueKind.String)
            Fault($"{key} must be text in quotes, not {Shown(element)}");
        return element.ValueKind == JsonValueKind.String ? element.GetString() : null;
    }

    /// <summary>The position of the value among <paramref name="words"/>, or -1 if it is absent.</summary>
    public int Choice(JsonElement element, string key, string[] words)
    {
        if (Text(element, key) is not { } word)
            return -1;
        if (!words.Contains(word))
            Fault($"{key} '{word}' must be one of {string.Join(", ", words)}{Spelling.Hint(word, words)}");
        return Array.IndexOf(words, word);
    }

    public ImmutableArray<T> List<T>(JsonElement element, string key, Func<JsonElement, int, T> read)
    {
        if (element.ValueKind != JsonValueKind.Array)
        {
            if (Has(element))
                Fault($"{key} must be a list in [ ], not {Shown(element)}");
            return [];
        }

        var items = new T[element.GetArrayLength()];
        int count = 0;
        foreach (JsonElement item in element.EnumerateArray())
            items[count] = read(item, ++count);
        return System.Runtime.InteropServices.ImmutableCollectionsMarshal.AsImmutableArray(items);
    }

    public ImmutableArray<T> Map<T>(JsonElement element, string key, string entry, Func<string, JsonElement, T> read)
    {
        if (Has(element) && element.ValueKind != JsonValueKind.Object)
            Fault($"{key} must be an object in {{ }} with a key for each {entry}, not {Shown(element)}");
        var items = new List<T>();
        if (element.ValueKind == JsonValueKind.Object)
        {
            foreach (JsonProperty property in element.EnumerateObject())
                items.Add(read(property.Name, property.Value));
        }

        return [.. items];
    }

    private static string Shown(JsonElement element) =>
        element.ValueKind switch
        {
            JsonValueKind.Object => "an object",
            JsonValueKind.Array => "a list",
            _ => element.GetRawText() is var text && text.Length > 40 ? text[..40] + "…" : text,
        };
}
