using Spectre.Console;

namespace Allot.Cli.Output;

/// <summary>
/// A table: ruled and fitted to the window for a person, plain aligned text for a pipe. A heading that begins with ">"
/// is right-aligned.
/// </summary>
internal sealed class TextTable(params string[] headings)
{
    /// <summary>A longer name keeps its end, which is what tells paths apart.</summary>
    private const int WidestCell = 70;

    private readonly List<string[]> rows = [];

    public void Add(params string[] cells) =>
        rows.Add([
            .. cells
                .Select(Terminal.Safe)
                .Select(cell => cell.Length > WidestCell ? "…" + cell[^(WidestCell - 1)..] : cell),
        ]);

    public void Write(Terminal terminal)
    {
        if (terminal.IsWatched)
        {
            WriteRuled();
            return;
        }

        string[][] all =
        [
            [.. headings.Select(heading => heading.TrimStart('>'))],
            .. rows,
        ];
        int[] widths = [.. headings.Select((_, column) => all.Max(row => row[column].Length))];
        foreach (string[] row in all)
        {
            terminal.Line(
                string.Join(
                        "  ",
                        row.Select(
                            (cell, column) =>
                                headings[column].StartsWith('>')
                                    ? cell.PadLeft(widths[column])
                                    : cell.PadRight(widths[column])
                        )
                    )
                    .TrimEnd()
            );
        }
    }

    private void WriteRuled()
    {
        Table table = new Table().Border(TableBorder.Rounded).BorderColor(Color.Grey);
        foreach (string heading in headings)
        {
            table.AddColumn(
                new TableColumn(new Text(heading.TrimStart('>'), new Style(decoration: Decoration.Bold)))
                {
                    Alignment = heading.StartsWith('>') ? Justify.Right : Justify.Left,
                    NoWrap = heading.StartsWith('>'),
                }
            );
        }
        foreach (string[] row in rows)
            table.AddRow(row.Select(cell => new Text(cell)));
        AnsiConsole.Write(table);
    }
}
