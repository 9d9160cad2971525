using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace Allot.Data.Formats;

/// <summary>Excel workbooks. The first sheet that has a known header is read, and the user is told which.</summary>
internal static class Spreadsheet
{
    private static readonly DateTime DayZero = new(1899, 12, 31);

    public static bool Recognises(ReadOnlySpan<byte> bytes) =>
        bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static Table Open(InputFile file, ReadOptions options)
    {
        try
        {
            CheckArchive(file);
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader workbook = ExcelReaderFactory.CreateReader(new MemoryStream(file.Bytes));
            Table? best = null;
            int bestScore = -1;
            do
            {
                List<Row> rows = RowsOf(workbook, file.Name);
                (Row header, int score) = CellGrid.FindHeader(rows, options);
                if (score > bestScore)
                {
                    best = CellGrid.Under(
                        header,
                        rows,
                        file.Name,
                        workbook.ResultsCount > 1
                            ? $"a spreadsheet (only sheet '{workbook.Name}' of {workbook.ResultsCount})"
                            : "a spreadsheet",
                        options
                    );
                    bestScore = score;
                }
            } while (bestScore < 2000 && workbook.NextResult());
            return (best ?? throw new AllotException($"{file.Name}: the workbook is empty")) with { RowWord = "row" };
        }
        catch (Exception failure) when (failure is not (AllotException or OutOfMemoryException))
        {
            // A damaged workbook can fail in the zip, XML or Excel layer, each with its own exceptions.
            throw new AllotException(
                $"{file.Name}: cannot be read as a spreadsheet ({failure.Message}); save it again as xlsx or CSV"
            );
        }
    }

    private static void CheckArchive(InputFile file)
    {
        if (file.Bytes[0] != 'P')
            return;
        using var archive = new ZipArchive(new MemoryStream(file.Bytes));
        if (!archive.Entries.Any(entry => entry.FullName.StartsWith("xl", StringComparison.OrdinalIgnoreCase)))
        {
            throw ForeignFiles.Fault(
                file,
                "a zip archive or a document",
                "unpack it and name the folder, or save its table as xlsx or CSV"
            );
        }

        if (archive.Entries.Sum(entry => (double)entry.Length) > FileLimits.Bytes)
            throw FileLimits.TooLarge($"{file.Name}, unpacked");
    }

    private static List<Row> RowsOf(IExcelDataReader sheet, string source)
    {
        var rows = new List<Row>();
        for (int line = 1; sheet.Read(); line++)
        {
            if (line > FileLimits.Rows)
                throw FileLimits.TooManyRows(source);
            int width = sheet.FieldCount;
            while (width > 0 && sheet.IsDBNull(width - 1))
                width--;
            string[] cells = [.. Enumerable.Range(0, width).Select(column => Text(sheet.GetValue(column)))];
            if (Array.Exists(cells, cell => cell.Length > 0))
                rows.Add(new(line, cells));
        }

        return rows;
    }

    /// <summary>Times come as spans, or as moments of the first days of the calendar.</summary>
    private static string Text(object? value) =>
        value switch
        {
            TimeSpan span => span.ToString("c"),
            DateTime moment when moment.Year <= 1900 => (
                moment.Year < 1900 ? moment.TimeOfDay : moment - DayZero
            ).ToString("c"),
            DateTime moment => moment.ToString("s"),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim() ?? "",
        };
}
