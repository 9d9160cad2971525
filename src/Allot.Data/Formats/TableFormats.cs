using Allot.Data.Journals;

namespace Allot.Data.Formats;

/// <summary>Recognises a file by its content, whatever its name.</summary>
internal static class TableFormats
{
    public static Table Open(InputFile file, ReadOptions options)
    {
        if (Spreadsheet.Recognises(file.Bytes))
            return OrAccounting(Spreadsheet.Open(file, options));
        if (JournalFile.Recognises(file.Bytes))
            return JournalRows.Open(file);
        ReadOnlySpan<char> start = file.Text.AsSpan().TrimStart();
        if (start.IsEmpty)
        {
            throw new AllotException(
                $"{file.Name}: the file is empty; it needs a header such as job,duration and at least one row"
            );
        }
        if (start[..Math.Min(start.Length, 4096)].Contains('\0'))
        {
            throw new AllotException(
                $"{file.Name}: this is not text or a spreadsheet"
                    + $"{(file.Bytes is [0x1F, 0x8B, ..] ? "; unpack it first" : "; save it as CSV")}"
            );
        }

        Table table =
            start[0] == '<' ? TestReports.Open(file)
            : start[0] == '{' || (start[0] == '[' && start[1..].TrimStart() is ['{' or ']', ..]) ? JsonRows.Open(file)
            : Arff.TryOpen(file)
                ?? ParallelJobLog.TryOpen(file)
                ?? SlurmAccounting.TryOpen(file)
                ?? OrAccounting(DelimitedText.Open(file, options));
        return file.Encoding.CodePage == System.Text.Encoding.UTF8.CodePage
            ? table
            : table with
            {
                Format =
                    $"{table.Format} in {file.Encoding.WebName}"
                    + $"{(file.IsEncodingGuessed ? " (a guess; --encoding names another)" : "")}",
            };
    }

    /// <summary>The lines that are not blank, with their numbers.</summary>
    public static IEnumerable<(int Number, string Text)> Lines(InputFile file)
    {
        using var reader = new StringReader(file.Text);
        for (int number = 1; reader.ReadLine() is { } line; number++)
        {
            if (!string.IsNullOrWhiteSpace(line))
                yield return (number, line);
        }
    }

    private static Table OrAccounting(Table table) => SlurmAccounting.TryInterpret(table) ?? table;
}
