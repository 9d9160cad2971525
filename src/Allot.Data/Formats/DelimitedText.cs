using nietras.SeparatedValues;

namespace Allot.Data.Formats;

/// <summary>CSV and its kin, with commas, semicolons, tabs or bars.</summary>
internal static class DelimitedText
{
    private static readonly (char Separator, string Format)[] Kinds =
    [
        (',', "CSV"),
        (';', "CSV with semicolons"),
        ('\t', "TSV"),
        ('|', "a table with bars"),
    ];

    public static Table Open(InputFile file, ReadOptions options)
    {
        // The header is looked for line by line, so that a stray quote in a title cannot swallow it.
        (int Number, string Text)[] top =
        [
            .. TableFormats
                .Lines(file)
                .Take(CellGrid.RowsSearched)
                .Select(line => (line.Number, line.Text[..Math.Min(line.Text.Length, 1_000_000)])),
        ];
        var (kind, (header, _)) = Kinds
            .Select(kind =>
                (
                    kind,
                    found: CellGrid.FindHeader(
                        top.Select(line =>
                            Rows(file.Name, line.Text, kind.Separator, line.Number - 1, int.MaxValue)
                                .FirstOrDefault(new Row(line.Number, []))
                        ),
                        options
                    )
                )
            )
            .MaxBy(reading => reading.found.Score);
        int start = 0;
        for (int line = 1; line < header.Line; line++)
        {
            start =
                file.Text.IndexOfAny(['\r', '\n'], start) is var end && file.Text.AsSpan(end).StartsWith("\r\n")
                    ? end + 2
                    : end + 1;
        }
        IEnumerable<Row> above = top.Where(line => line.Number < header.Line)
            .Select(line => new Row(line.Number, [line.Text]));
        IEnumerable<Row> rows = above.Concat(
            Rows(
                file.Name,
                start == 0 ? file.Text : file.Text[start..],
                kind.Separator,
                header.Line - 1,
                header.Cells.Length
            )
        );
        return CellGrid.Under(header, rows, file.Name, kind.Format, options) with { Separator = kind.Separator };
    }

    private static IEnumerable<Row> Rows(string source, string text, char separator, int linesBefore, int columns)
    {
        // Sep pairs up every quote. If no cell begins with one, quotes are plain characters, as in 5" disk.
        bool hasQuotedCells =
            text.StartsWith('"')
            || new[] { $"{separator}\"", $"{separator} \"", "\n\"", "\r\"" }.Any(opening =>
                text.Contains(opening, StringComparison.Ordinal)
            );
        using SepReader reader = Guarded(source, linesBefore + 1, () =>
            Sep.New(separator)
                .Reader(defaults =>
                    defaults with
                    {
                        HasHeader = false,
                        DisableColCountCheck = true,
                        DisableQuotesParsing = !hasQuotedCells,
                    }
                )
                .FromText(text)
        );
        Func<bool> advance = reader.MoveNext;
        for (int line = linesBefore + 1; Guarded(source, line, advance); line++)
        {
            Row row = Current(reader, source, line, columns);
            line += reader.Current.Span.Count('\n');
            if (Array.Exists(row.Cells, cell => cell.Length > 0))
                yield return row;
        }
    }

    private static Row Current(SepReader reader, string source, int line, int columns)
    {
        SepReader.Row row = reader.Current;
        string[] cells = new string[row.ColCount];
        for (int column = 0; column < cells.Length; column++)
        {
            ReadOnlySpan<char> cell = row[column].Span.Trim();
            bool isQuoted = cell is ['"', .., '"'];
            if (!isQuoted && cell.ContainsAny('\r', '\n'))
            {
                throw new AllotException(
                    $"{source}, line {line}: a quote is opened and not closed; "
                        + $"put the whole cell in quotes, and double those inside it"
                );
            }
            cells[column] = CsvText.Unguard(
                isQuoted ? cell[1..^1].ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : cell.ToString()
            );
            // Google Analytics labels its row of totals beyond the last column.
            if (column >= columns && Headers.WordsOf(cells[column]).Contains("total"))
                return Row.LeftOut(line, "rows of totals") with { Cells = cells[..(column + 1)] };
            if (column >= columns && cells[column].Length > 0)
            {
                throw new AllotException(
                    $"{source}, line {line}: more cells than the header's {columns}; "
                        + $"put a cell that holds the separator, or a decimal comma, in quotes"
                );
            }
        }

        return new(line, cells);
    }

    private static T Guarded<T>(string source, int line, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is NotSupportedException or InvalidDataException)
        {
            throw new AllotException(
                $"{source}, line {line}: the row is longer than the limit of 16 million characters; "
                    + $"look for a quote that is not closed"
            );
        }
    }
}
