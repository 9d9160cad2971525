using System.Text.RegularExpressions;

namespace Allot.Data.Readers;

/// <summary>Finds a row's group: by --group-by if it is given, else from a group column.</summary>
internal static class Grouping
{
    public static Func<Row, string, string?> For(Table table, ReadOptions options, bool isAuxiliary)
    {
        string? rule = options.GroupBy;
        if (rule == "dirname" && Headers.Position(table.Header, rule) < 0)
            return (_, name) => name.AsSpan().LastIndexOfAny('/', '\\') is > 0 and var slash ? name[..slash] : null;
        if (rule is null || IsWord(rule) || table.Header.Contains(rule))
        {
            // A job list may lack the column; its jobs then keep their groups from the history.
            int column =
                rule is null ? table.Find("group", options, isAuxiliary)
                : isAuxiliary ? Headers.Position(table.Header, rule)
                : table.Named(rule, $"--group-by {rule}");
            return (row, _) => row[column] is { Length: > 0 } group ? group : null;
        }

        try
        {
            var pattern = new Regex(rule, RegexOptions.NonBacktracking | RegexOptions.CultureInvariant);
            return (_, name) =>
                pattern.Match(name) is { Success: true } match
                && match.Groups[match.Groups.Count > 1 ? 1 : 0].Value is { Length: > 0 } group
                    ? group
                    : null;
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw new AllotException(
                $"--group-by {rule}: not a column, 'dirname' or a usable pattern: {failure.Message}"
            );
        }
    }

    private static bool IsWord(string text) =>
        text.All(letter => char.IsLetterOrDigit(letter) || letter is '_' or ' ' or '-');
}
