using System.Text.Encodings.Web;
using System.Text.Json;
using Allot.Data.Formats;
using Allot.Data.Tools;

namespace Allot.Data.Json;

/// <summary>
/// What model files, plan files and journals share: lenient parsing, plain error messages, and the same way of writing.
/// </summary>
internal static class JsonFile
{
    public static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = FileLimits.Nesting,
    };

    /// <summary>
    /// Whether a file is one JSON object that is meant as a model or plan, rather than rows of a table.
    /// </summary>
    public static bool IsDocument(InputFile file) => IsText(file) && IsDocument(file.Utf8Text, isRepaired: false);

    private static bool IsDocument(ReadOnlyMemory<byte> text, bool isRepaired)
    {
        var reader = new Utf8JsonReader(
            text.Span,
            new JsonReaderOptions
            {
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
                MaxDepth = FileLimits.Nesting,
            }
        );
        bool isObject = false;
        bool isRow = false;
        bool holdsRows = false;
        try
        {
            if (!(isObject = reader.Read() && reader.TokenType == JsonTokenType.StartObject))
                return false;
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                string key = reader.GetString()!;
                reader.Read();
                if (IsOwn(key, reader))
                    return !AreRuns(reader) && !holdsRows;

                holdsRows |= HoldsRows(key, reader);
                isRow |=
                    ToolJson.IsTelling(key)
                    || (
                        reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.StartObject) && IsColumn(key)
                    );
                reader.Skip();
            }

            return !isRow
                && !holdsRows
                && text.Span[(int)reader.BytesConsumed..].Trim(" \t\r\n"u8) is not [(byte)'{', ..];
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            return isRepaired ? isObject : IsDocument(LenientJson.Repair(text), isRepaired: true);
        }
    }

    /// <summary>Whether the value of a key that no model or plan has is a table, or one row of a table that is keyed by job.</summary>
    private static bool HoldsRows(string key, Utf8JsonReader reader)
    {
        if (
            reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.StartObject)
            || key
                is "cases"
                    or "tries"
                    or "prices"
                    or "strategy"
                    or "range"
                    or "untested"
                    or "priced"
                    or "atOnceByMethod"
                    or "methodSeconds"
        )
        {
            return false;
        }

        var value = JsonElement.ParseValue(ref reader);
        return NestedRows.HoldsRows(value) || NestedRows.IsRun(value);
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

    /// <summary>Whether the first of the jobs at which the reader stands has Slurm's id or a status, and not Allot's outcomes.</summary>
    private static bool AreRuns(Utf8JsonReader reader) =>
        reader.TokenType == JsonTokenType.StartArray
        && reader.Read()
        && FirstKey(reader, (key, token) =>
            key is "outcomes" or "job_id"
            || (token != JsonTokenType.StartArray && OutcomeColumn.SenseOf(key) is not null)
        )
            is not (null or "outcomes");

    /// <summary>Whether a key's value is what a model or plan has there. An agent's log may have a "model" too.</summary>
    private static bool IsOwn(string key, Utf8JsonReader reader) =>
        key == "model"
            ? FirstKey(reader, (inner, _) => inner is "budget" or "jobs" or "arms" or "funnel") is not null
            : key is "jobs" or "arms" or "funnel"
                && reader.TokenType is JsonTokenType.StartArray or JsonTokenType.StartObject;

    /// <summary>Of the object at which the reader stands. Null if no key is wanted, or if it is no object.</summary>
    private static string? FirstKey(Utf8JsonReader reader, Func<string, JsonTokenType, bool> isWanted)
    {
        bool isObject = reader.TokenType == JsonTokenType.StartObject;
        while (isObject && reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string key = reader.GetString()!;
            reader.Read();
            if (isWanted(key, reader.TokenType))
                return key;
            reader.Skip();
        }

        return null;
    }

    /// <summary>
    /// Spares a workbook or a database from being decoded as text. JSON begins with a brace, a comment, a space or a
    /// mark.
    /// </summary>
    private static bool IsText(InputFile file) => file.Bytes is [(byte)'{' or (byte)'/' or <= (byte)' ' or >= 0xEF, ..];

    private static bool IsColumn(string key) => key != "name" && Headers.Recognised([key], new()) > 0;
}
