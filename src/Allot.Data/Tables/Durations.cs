namespace Allot.Data.Tables;

/// <summary>Durations as people write them: 90s, 1h30m, 250 ms, 01:30:00, 2-03:00:00, PT1M30S.</summary>
internal static class Durations
{
    public static double? UnitSeconds(string unit) =>
        unit.ToLowerInvariant() switch
        {
            "ns" or "nanoseconds" => 1e-9,
            "us" or "µs" or "μs" or "microseconds" => 1e-6,
            "ms" or "msec" or "millis" or "millisecond" or "milliseconds" => 1e-3,
            "s" or "sec" or "secs" or "second" or "seconds" => 1,
            "m" or "min" or "mins" or "minute" or "minutes" => 60,
            "h" or "hr" or "hrs" or "hour" or "hours" => 3600,
            "d" or "day" or "days" => 86_400,
            _ => null,
        };

    /// <summary>A bare number, or seconds. Null if it is neither.</summary>
    public static double? Parse(string text) => Plain(text) ?? WithUnits(text, Plain);

    /// <summary>The seconds in text that carries its own units; null if it does not.</summary>
    public static double? WithUnits(string text, Func<string, double?> number)
    {
        text = text.Replace('\u00A0', ' ').Trim();
        if (text.StartsWith('-'))
            return text.StartsWith("--", StringComparison.Ordinal) ? null : -WithUnits(text[1..], number);
        if (text.Contains(':', StringComparison.Ordinal))
            return Clock(text);
        if (text.StartsWith('P'))
        {
            text =
                text[1..].Split('T') is var halves && !halves[0].Contains('M', StringComparison.Ordinal)
                    ? string.Concat(halves)
                    : "";
        }

        double? total = null;
        for (int at = 0; at < text.Length; )
        {
            int unit = Skip(text, at, letter => !char.IsLetter(letter));
            int end = Skip(text, unit, char.IsLetter);
            if (
                number(text[at..unit].Trim(' ', ',')) is not (>= 0 and var amount)
                || UnitSeconds(text[unit..end]) is not { } seconds
            )
            {
                return null;
            }
            total = (total ?? 0) + Times(amount, seconds);
            at = end;
        }

        return total;
    }

    /// <summary>
    /// Dividing by 1000 gives the same number as writing the value in seconds; multiplying by 0.001 does not.
    /// </summary>
    public static double Times(double amount, double unitSeconds) =>
        unitSeconds < 1 ? amount / Math.Round(1 / unitSeconds) : amount * unitSeconds;

    /// <summary>A short form with about three digits, such as 250ms, 4.83s, 12m30s or 2h05m.</summary>
    public static string Format(double seconds)
    {
        long whole = (long)Math.Round(Math.Min(seconds, 1e17));
        return FormattableString.Invariant(
            seconds switch
            {
                0 => $"0s",
                < 0.9995 => $"{seconds * 1000:G3}ms",
                < 59.95 => $"{seconds:G3}s",
                < 3599.5 => $"{whole / 60}m{whole % 60:00's';;''}",
                < 172_800 => $"{(whole + 30) / 3600}h{(whole + 30) / 60 % 60:00'm';;''}",
                _ => (FormattableString)$"{(whole + 1800) / 86_400}d{(whole + 1800) / 3600 % 24:00'h';;''}",
            }
        );
    }

    private static double? Plain(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : null;

    /// <summary>
    /// [days-]hours:minutes:seconds as in Slurm, [days.]hours:minutes:seconds as in .NET, or minutes:seconds.
    /// </summary>
    private static double? Clock(string text)
    {
        string[] parts = text.Replace(" days, ", "-", StringComparison.Ordinal)
            .Replace(" day, ", "-", StringComparison.Ordinal)
            .Replace(" days ", "-", StringComparison.Ordinal)
            .Split(':');
        string[] first = parts[0].Split('-', '.');
        if (parts.Length > 3 || first.Length > 2 || (first.Length == 2 && parts.Length < 3))
            return null;
        decimal total = 0;
        foreach (string part in (string[])[first[^1], .. parts[1..]])
        {
            if (
                !decimal.TryParse(
                    part.Replace(',', '.'),
                    NumberStyles.AllowDecimalPoint,
                    CultureInfo.InvariantCulture,
                    out decimal value
                )
                || value > 1e15m
            )
            {
                return null;
            }
            total = (total * 60) + value;
        }

        return (first.Length == 2 ? Plain(first[0]) * 86_400 : 0) + (double)total;
    }

    private static int Skip(string text, int at, Func<char, bool> over)
    {
        while (at < text.Length && over(text[at]))
            at++;
        return at;
    }
}
