using System.Buffers;

namespace Allot.Data.Files;

/// <summary>Keeps users' text as text in CSV files, and gives it back unchanged when they are read.</summary>
internal static class CsvText
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;|\"\t\r\n");

    /// <summary>A leading apostrophe stops a spreadsheet from taking the cell for a formula.</summary>
    public static string Cell(string text)
    {
        text = LooksLikeFormula(text) ? "'" + text : text;
        return text.AsSpan().ContainsAny(NeedQuotes) || text.Trim() != text
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
    }

    /// <summary>A line of text, numbers and, for null, empty cells.</summary>
    public static string Row(params object?[] cells) =>
        string.Join(
            ',',
            cells.Select(cell =>
                cell is string text ? Cell(text) : Convert.ToString(cell, CultureInfo.InvariantCulture)
            )
        );

    public static string Unguard(string text) => text.StartsWith('\'') && LooksLikeFormula(text) ? text[1..] : text;

    private static bool LooksLikeFormula(string text) =>
        text.AsSpan().TrimStart('\'').TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..];
}
