using System.Text.Encodings.Web;
using System.Text.Json;

namespace Allot.Data.Json;

/// <summary>
/// What model files, plan files and journals share: lenient parsing, plain error messages, and the same way of writing.
/// </summary>
internal static class JsonFile
{
    private static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = FileLimits.Nesting,
    };

    /// <summary>
    /// Whether a file is one JSON object that is meant as a model or plan, rather than rows of a table.
    /// </summary>
    public static bool IsDocument(InputFile file)
    {
        var reader = new Utf8JsonReader(
            file.Utf8Text.Span,
            new JsonReaderOptions
            {
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
                MaxDepth = FileLimits.Nesting,
            }
        );
        bool isObject = false;
        bool isRow = false;
        try
        {
            if (!(isObject = reader.Read() && reader.TokenType == JsonTokenType.StartObject))
                return false;
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                string key = reader.GetString()!;
                reader.Read();
                if (
                    key is "jobs" or "arms" or "model"
                    && reader.TokenType is JsonTokenType.StartArray or JsonTokenType.StartObject
                )
                {
                    return true;
                }
                isRow |=
                    reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.StartObject) && IsColumn(key);
                reader.Skip();
            }

            return !isRow && file.Utf8Text.Span[(int)reader.BytesConsumed..].Trim(" \t\r\n"u8) is not [(byte)'{', ..];
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            return isObject;
        }
    }

    public static JsonDocument Parse(string name, ReadOnlyMemory<byte> utf8)
    {
        try
        {
            return JsonDocument.Parse(utf8, Lenient);
        }
        catch (JsonException failure)
        {
            throw Fault(name, failure);
        }
    }

    public static AllotException Fault(string name, Exception failure)
    {
        string cause = failure
            .Message.Split(" LineNumber:")[0]
            .Replace(" Change the reader options.", "", StringComparison.Ordinal);
        return new(
            failure is JsonException syntax
                ? $"{name}, line {syntax.LineNumber + 1}, column {syntax.BytePositionInLine + 1}: "
                    + $"the JSON is broken: {cause}"
                : $"{name}: the JSON is broken: {cause}"
        );
    }

    /// <summary>Names stay readable, while control characters are always escaped.</summary>
    public static JsonWriterOptions Style(bool indented) =>
        new()
        {
            Indented = indented,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };

    public static void Write(Stream stream, bool indented, Action<Utf8JsonWriter> write)
    {
        using (var writer = new Utf8JsonWriter(stream, Style(indented)))
            write(writer);
        stream.WriteByte((byte)'\n');
    }

    public static void WriteNumbers(this Utf8JsonWriter writer, string name, IEnumerable<double> values)
    {
        writer.WriteStartArray(name);
        foreach (double value in values)
            writer.WriteNumberValue(value);
        writer.WriteEndArray();
    }

    private static bool IsColumn(string key) => key != "name" && Headers.Recognised([key], new()) > 0;
}
