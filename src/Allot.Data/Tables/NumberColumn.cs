namespace Allot.Data.Tables;

/// <summary>
/// Reads a column of numbers with either decimal mark. A cell such as 1,234 could be either, so the rest of the column
/// decides it, and if nothing does, the user must.
/// </summary>
internal sealed class NumberColumn(Table table, int column, ReadOptions options, bool isWhole = false)
{
    /// <summary>No double has a digit further from the point than this reaches.</summary>
    private static readonly string AllDigits = "0.000000" + new string('#', 340);

    private readonly double unitSeconds = column < 0 ? 1 : Headers.UnitOf(table.Header[column]) ?? 1;
    private readonly bool isCost = column >= 0 && Tables.Amount.UnitOfColumn(table.Header[column]) is not null;
    private char? mark = options.DecimalMark;
    private char? firstMark;
    private bool searched;

    public bool IsBlank(Row row) => row[column].Length == 0;

    public bool IsMissing(Row row) => IsMissing(row[column]);

    /// <summary>A finite number from zero up.</summary>
    public double Amount(Row row) => NotNegative(row, Parse(row, row[column]), "a number");

    /// <summary><paramref name="otherwise"/> stands for a blank cell or a missing column.</summary>
    public double Amount(Row row, double otherwise) => IsBlank(row) ? otherwise : Amount(row);

    public int Count(Row row, int otherwise) =>
        Amount(row, otherwise) is var count && count == Math.Floor(count) && count is >= 1 and <= int.MaxValue
            ? (int)count
            : throw table.Fault(row, column, $"'{row[column]}' must be a whole number from 1 to {int.MaxValue}");

    /// <summary>Any number, with NaN for the usual ways of writing that there is none.</summary>
    public double Metric(Row row) =>
        TryMetric(row)
        ?? throw table.Fault(row, column, $"'{Short(row[column])}' is not a number; write NaN for a diverged run");

    /// <summary>The same, but null for a cell that is something else.</summary>
    public double? TryMetric(Row row) =>
        row[column].ToLowerInvariant().TrimStart('+', '-')
            is ""
                or "?"
                or "nan"
                or "na"
                or "n/a"
                or "#n/a"
                or "#num!"
                or "null"
                or "none"
                or "inf"
                or "infinity"
            ? double.NaN
            : Parse(row, row[column]);

    /// <summary>
    /// Whether a cell says that nothing was measured. NaN and infinity are measurements, of a run that diverged.
    /// </summary>
    public static bool IsMissing(string cell) =>
        cell.ToLowerInvariant() is "" or "?" or "-" or "na" or "n/a" or "#n/a" or "null" or "none";

    public double Seconds(Row row) =>
        NotNegative(
            row,
            TrySeconds(row),
            isCost ? "an amount such as 0.25, $0.25 or 1200" : "a duration such as 90, 1m30s or 00:01:30"
        );

    /// <summary>Null, NaN, infinite or negative for a cell that is no duration.</summary>
    public double? TrySeconds(Row row) =>
        Parse(row, row[column]) is { } bare ? Durations.Times(bare, unitSeconds)
        : row[column] is "inf" or "Inf" ? double.PositiveInfinity
        : !isCost ? WithUnits(row)
        : Tables.Amount.Parse(row[column]) is { Unit: not Model.Seconds } amount ? amount.Value
        : null;

    /// <summary>Writes a cost the way this column has them, with all its digits. Six decimals cannot be taken for a group of thousands.</summary>
    public string Write(double cost) =>
        (cost / unitSeconds).ToString(AllDigits, CultureInfo.InvariantCulture).Replace('.', ColumnMark() ?? '.');

    /// <summary>Writes a number so that it reads back the same in any column: 1.234 gets a fourth decimal.</summary>
    public static string Unmistakable(double value)
    {
        string text = value.ToString(CultureInfo.InvariantCulture);
        DecimalMarkOf(text, out bool isAmbiguous);
        return isAmbiguous ? text + "0" : text;
    }

    private double? WithUnits(Row row) => Durations.WithUnits(row[column], part => Parse(row, part));

    private double NotNegative(Row row, double? value, string wanted) =>
        value switch
        {
            >= 0 and < double.PositiveInfinity => value.Value + 0.0,
            < 0 => throw table.Fault(row, column, $"{row[column]} is negative; correct the row or remove it"),
            _ => throw table.Fault(
                row,
                column,
                $"{(IsBlank(row) ? "the cell is empty" : $"'{Short(row[column])}' cannot be read")}; "
                    + $"write {wanted}, or remove the row"
            ),
        };

    private double? Parse(Row row, string text)
    {
        bool mayGroupWithPoint = table.Separator is ';' or '\t' || mark == ',' || isWhole;
        if (
            !mayGroupWithPoint
            && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double plain)
        )
        {
            return text.Contains('.', StringComparison.Ordinal) ? Marked(row, '.', plain) : plain;
        }

        // Where the sign of dollars or pounds goes first, a comma groups thousands.
        bool hasPoint = text is ['$' or '£', ..] && options.DecimalMark is null;
        text = Tidy(Tables.Amount.Split(text).Number);
        double scale = text.EndsWith('%') ? 100 : 1;
        text = text.TrimEnd('%');
        char? own = DecimalMarkOf(text, out bool isAmbiguous);
        if (isAmbiguous)
            own = hasPoint ? ColumnMark() ?? '.' : Settle(row, text);
        text =
            own == ','
                ? text.Replace(".", "", StringComparison.Ordinal).Replace(',', '.')
                : text.Replace(",", "", StringComparison.Ordinal);
        return own != '?' && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? Marked(row, own, value / scale)
            : null;
    }

    /// <summary>A column has one decimal mark, unless the user has said which holds where it is in doubt.</summary>
    private double Marked(Row row, char? own, double value) =>
        own is null || (firstMark ??= own) == own || options.DecimalMark is not null
            ? value
            : throw table.Fault(
                row,
                column,
                $"'{Short(row[column])}' has another decimal mark than the cells before it; say which is meant with --decimal comma or --decimal point"
            );

    private char Settle(Row row, string text)
    {
        bool hasComma = text.Contains(',', StringComparison.Ordinal);
        if (isWhole)
        {
            return !hasComma && text.EndsWith(".000", StringComparison.Ordinal) && table.Separator != ';' ? '.'
                : hasComma ? '.'
                : ',';
        }
        return ColumnMark()
            ?? (
                !hasComma && table.Separator != ';'
                    ? '.'
                    : throw table.Fault(
                        row,
                        column,
                        $"'{text}' may be {text.Replace(',', '.')} or "
                            + $"{string.Concat(text.Split(',', '.'))}"
                            + $"; say which mark is the decimal one with --decimal comma or --decimal point"
                    )
            );
    }

    private char? ColumnMark()
    {
        if (!searched)
        {
            mark ??= table
                .Rows.Select(row =>
                    DecimalMarkOf(
                        Tidy(Tables.Amount.Split(row[column]).Number)
                            .TrimEnd("abcdefghijklmnopqrstuvwxyz%".ToCharArray()),
                        out _
                    )
                )
                .FirstOrDefault(found => found is '.' or ',');
        }
        searched = true;
        return mark;
    }

    /// <summary>
    /// The decimal mark that the text itself shows: null if it shows none, '?' if its marks make no number.
    /// </summary>
    private static char? DecimalMarkOf(string text, out bool isAmbiguous)
    {
        isAmbiguous = false;
        int last = text.AsSpan().LastIndexOfAny('.', ',');
        if (last < 0)
            return null;
        char mark = text[last];
        char other = mark == '.' ? ',' : '.';
        if (text.Contains(other, StringComparison.Ordinal))
            return IsGrouped(text[..last], other) ? mark : '?';
        if (text.IndexOf(mark, StringComparison.Ordinal) < last)
            return IsGrouped(text, mark) ? other : '?';
        isAmbiguous = IsGrouped(text, mark);
        return isAmbiguous ? null : mark;
    }

    private static bool IsGrouped(string text, char mark) =>
        text.TrimStart('-', '+').Split(mark) is var groups
        && groups[0] is [>= '1' and <= '9', ..] and { Length: <= 3 }
        && groups.Skip(1).All(group => group.Length == 3)
        && groups.All(group => group.All(char.IsAsciiDigit));

    /// <summary>Drops the spaces and apostrophes that group digits.</summary>
    private static string Tidy(string text) =>
        text.AsSpan().ContainsAnyExceptInRange('+', 'z')
            ? string.Concat(text.Split(' ', '\'', '’', '\u00A0', '\u202F')).Replace('\u2212', '-')
            : text;

    private static string Short(string text) => text.Length > 40 ? text[..40] + "…" : text;
}
