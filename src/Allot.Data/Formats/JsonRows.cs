using System.Text.Json;

namespace Allot.Data.Formats;

/// <summary>JSON Lines, an object to a line, or one JSON array of objects. The keys are the columns, and so are costs one level down.</summary>
internal static class JsonRows
{
    public static Table Open(InputFile file)
    {
        ReadOnlySpan<byte> text = LenientJson.Repair(file.Utf8Text).Span;
        var reader = new Utf8JsonReader(text, LenientJson.Options);
        Dictionary<string, int> columns = [];
        List<Row> rows = [];
        int line = 1;
        int counted = 0;
        bool isArray = false;
        try
        {
            while (reader.Read())
            {
                line += text[counted..(int)reader.TokenStartIndex].Count((byte)'\n');
                counted = (int)reader.TokenStartIndex;
                if (reader.CurrentDepth == 0 && reader.TokenType is JsonTokenType.StartArray or JsonTokenType.EndArray)
                {
                    isArray = true;
                }
                else if (reader.TokenType == JsonTokenType.StartObject)
                {
                    rows.Add(new(line, Cells(ref reader, columns, file.Name)));
                }
                else
                {
                    throw new AllotException(
                        $"{file.Name}, line {line}: each row must be an object, such as {{\"job\": "
                            + $"\"a\", \"duration\": 1.5}}"
                    );
                }
                if (rows.Count > FileLimits.Rows)
                    throw FileLimits.TooManyRows(file.Name);
            }
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            throw Json.JsonFile.Fault(file.Name, failure);
        }

        return new(file.Name, isArray ? "a JSON array" : "JSON Lines", [.. columns.Keys], rows)
        {
            IsMachineWritten = true,
        };
    }

    private static string[] Cells(ref Utf8JsonReader reader, Dictionary<string, int> columns, string source)
    {
        string[] cells = new string[columns.Count];
        Fill(ref reader, ref cells, columns, source, outer: null);
        return Array.ConvertAll(cells, cell => cell ?? "");
    }

    private static void Fill(
        ref Utf8JsonReader reader,
        ref string[] cells,
        Dictionary<string, int> columns,
        string source,
        string? outer
    )
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            string key = reader.GetString()!;
            reader.Read();
            if (outer is null && reader.TokenType == JsonTokenType.StartObject)
            {
                Fill(ref reader, ref cells, columns, source, key);
                continue;
            }

            if (outer is not null && (reader.TokenType != JsonTokenType.Number || Amount.UnitOfColumn(key) is null))
            {
                reader.Skip();
                continue;
            }

            key = outer is null ? key : $"{outer}.{key}";
            if (columns.TryAdd(key, columns.Count))
            {
                Array.Resize(
                    ref cells,
                    columns.Count <= FileLimits.Columns
                        ? columns.Count
                        : throw new AllotException(
                            $"{source}: more than the limit of {FileLimits.Columns:N0} different keys"
                        )
                );
            }

            cells[columns[key]] = reader.TokenType switch
            {
                JsonTokenType.String => reader.GetString()!,
                JsonTokenType.Number or JsonTokenType.True or JsonTokenType.False =>
                    System.Text.Encoding.UTF8.GetString(reader.ValueSpan),
                _ => "",
            };
            reader.Skip();
        }
    }
}
