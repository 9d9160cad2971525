using System.Text.Json;

namespace Allot.Data.Formats;

/// <summary>
/// JSON as programs really write it: Python leaves NaN and Infinity bare, and others let control bytes into text.
/// </summary>
internal static class LenientJson
{
    public static readonly JsonReaderOptions Options = new()
    {
        AllowMultipleValues = true,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = FileLimits.Nesting,
    };

    /// <summary>Puts such numbers in quotes and blanks such bytes, leaving every line where it is.</summary>
    public static ReadOnlyMemory<byte> Repair(ReadOnlyMemory<byte> json)
    {
        ReadOnlySpan<byte> text = json.Span;
        if (
            text.IndexOf("NaN"u8) < 0
            && text.IndexOf("Infinity"u8) < 0
            && !text.ContainsAnyInRange((byte)0, (byte)8)
            && !text.ContainsAnyInRange((byte)14, (byte)31)
        )
        {
            return json;
        }

        using var repaired = new MemoryStream(text.Length);
        bool isInText = false;
        for (int at = 0; at < text.Length; )
        {
            int bare = isInText ? 0 : BareLength(text[at..]);
            int length = bare > 0 ? bare : Math.Min(isInText && text[at] == '\\' ? 2 : 1, text.Length - at);
            isInText ^= text[at] == '"';
            ReadOnlySpan<byte> quote = bare > 0 ? "\""u8 : [];
            repaired.Write(quote);
            repaired.Write(text[at] is < 9 or (> 13 and < 32) ? " "u8 : text.Slice(at, length));
            repaired.Write(quote);
            at += length;
        }

        return repaired.ToArray();
    }

    /// <summary>The values of a file that holds one after another, each with its line.</summary>
    public static List<(int Line, JsonElement Value)> Values(InputFile file)
    {
        ReadOnlySpan<byte> text = Repair(file.Utf8Text).Span;
        var reader = new Utf8JsonReader(text, Options);
        List<(int, JsonElement)> values = [];
        try
        {
            for (int line = 1, counted = 0; reader.Read(); )
            {
                line += text[counted..(int)reader.TokenStartIndex].Count((byte)'\n');
                counted = (int)reader.TokenStartIndex;
                values.Add((line, JsonElement.ParseValue(ref reader)));
                if (values.Count > FileLimits.Rows)
                    throw FileLimits.TooManyRows(file.Name);
            }
        }
        catch (JsonException failure)
        {
            throw Json.JsonFile.Fault(file.Name, failure);
        }

        return values;
    }

    /// <summary>The member at a path of keys, or an undefined element.</summary>
    public static JsonElement At(this JsonElement element, params ReadOnlySpan<string> path)
    {
        foreach (string key in path)
        {
            element =
                element.ValueKind == JsonValueKind.Object && element.TryGetProperty(key, out JsonElement member)
                    ? member
                    : default;
        }

        return element;
    }

    /// <summary>A value as a table's cell: empty for null, and for anything that is not one value.</summary>
    public static string Cell(this JsonElement element) =>
        element.ValueKind switch
        {
            JsonValueKind.String => TextOf(element),
            JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False => element.GetRawText(),
            _ => "",
        };

    public static JsonElement[] Items(this JsonElement element) =>
        element.ValueKind == JsonValueKind.Array ? [.. element.EnumerateArray()] : [];

    public static JsonProperty[] Members(this JsonElement element) =>
        element.ValueKind == JsonValueKind.Object ? [.. element.EnumerateObject()] : [];

    /// <summary>Half of a surrogate pair cannot be decoded, and stays as it was escaped.</summary>
    private static string TextOf(JsonElement element)
    {
        try
        {
            return element.GetString()!;
        }
        catch (InvalidOperationException)
        {
            return element.GetRawText().Trim('"');
        }
    }

    private static int BareLength(ReadOnlySpan<byte> text) =>
        text.StartsWith("NaN"u8) ? "NaN".Length
        : text.StartsWith("Infinity"u8) ? "Infinity".Length
        : text.StartsWith("-Infinity"u8) ? "-Infinity".Length
        : 0;
}
