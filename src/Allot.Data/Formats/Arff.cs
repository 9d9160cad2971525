using System.Text;

namespace Allot.Data.Formats;

/// <summary>
/// Weka's ARFF, as in ASlib's algorithm_runs.arff. A PAR10 column holds ten times the cutoff for a run that did not
/// succeed.
/// </summary>
internal static class Arff
{
    public static Table? TryOpen(InputFile file)
    {
        IEnumerable<(int Number, string Text)> lines = TableFormats
            .Lines(file)
            .Select(line => (line.Number, Text: line.Text.Trim()))
            .Where(line => line.Text[0] != '%');
        if (!Declares(lines.FirstOrDefault().Text ?? "", "@relation"))
            return null;
        string[] header =
        [
            .. lines
                .TakeWhile(line => !Declares(line.Text, "@data"))
                .Where(line => Declares(line.Text, "@attribute"))
                .Select(line => Cells(line.Text["@attribute".Length..].Trim(), char.IsWhiteSpace)[0]),
        ];
        int status = Headers.Position(header, "runstatus");
        int penalised = Headers.Position(header, "runtime") < 0 ? Headers.Position(header, "PAR10") : -1;

        Row Read((int Number, string Text) line)
        {
            var row = new Row(line.Number, Cells(line.Text, letter => letter == ','));
            if (row.Cells.Length != header.Length)
            {
                throw new AllotException(
                    $"{file.Name}, line {line.Number}: {row.Cells.Length} values for {header.Length} "
                        + $"attributes; quote values that hold commas, and write rows in full"
                );
            }
            if (penalised < 0)
                return row;
            bool isPenalty =
                status >= 0
                && !row[status].Equals("ok", StringComparison.OrdinalIgnoreCase)
                && Durations.Parse(row[penalised]) is not null;
            return isPenalty
                ? new(
                    row.Line,
                    [
                        .. row.Cells,
                        (Durations.Parse(row[penalised])!.Value / 10).ToString(CultureInfo.InvariantCulture),
                    ],
                    "PAR10 penalties divided by 10"
                )
                : row with
                {
                    Cells = [.. row.Cells, row[penalised]],
                };
        }

        return new(
            file.Name,
            "ARFF",
            penalised < 0 ? header : [.. header, "runtime"],
            lines.SkipWhile(line => !Declares(line.Text, "@data")).Skip(1).Select(Read)
        );
    }

    private static bool Declares(string line, string keyword) =>
        line.StartsWith(keyword, StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Values may be in either kind of quote, with backslash escapes. A bare question mark is a missing value.
    /// </summary>
    private static string[] Cells(string line, Func<char, bool> separates)
    {
        var cells = new List<string>();
        var cell = new StringBuilder();
        var quote = '\0';
        for (int at = 0; at <= line.Length; at++)
        {
            if (at == line.Length || (quote == '\0' && separates(line[at])))
            {
                cells.Add(cell.ToString().Trim() is var text && text != "?" ? text : "");
                cell.Clear();
            }
            else if (
                quote == '\0'
                    ? line[at] is '"' or '\'' && string.IsNullOrWhiteSpace(cell.ToString())
                    : line[at] == quote
            )
            {
                quote = quote == '\0' ? line[at] : '\0';
            }
            else
            {
                cell.Append(quote != '\0' && line[at] == '\\' && at + 1 < line.Length ? line[++at] : line[at]);
            }
        }

        return [.. cells];
    }
}
