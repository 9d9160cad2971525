using System.Text;

namespace Allot.Cli.Selection;

/// <summary>The arguments of one call, on one line, quoted so that xargs and a POSIX shell read them alike.</summary>
internal static class CallLine
{
    /// <summary>
    /// Within the 32,767 characters of a Windows command and the 128 KiB of xargs, with room for the user's own.
    /// </summary>
    public const int MostBytes = 30_000;

    public static string Of(IEnumerable<string> arguments) => string.Join(' ', arguments.Select(Quoted));

    public static int BytesOf(string argument) => Encoding.UTF8.GetByteCount(Quoted(argument)) + 1;

    /// <summary>Consecutive runs of <paramref name="words"/> that each fit on a line.</summary>
    public static IEnumerable<List<string>> Split(IEnumerable<string> words)
    {
        List<string> line = [];
        int bytes = 0;
        foreach (string word in words)
        {
            if (line.Count > 0 && bytes + BytesOf(word) > MostBytes)
            {
                yield return line;
                line = [];
                bytes = 0;
            }

            line.Add(word);
            bytes += BytesOf(word);
        }

        if (line.Count > 0)
            yield return line;
    }

    public static string OnOneLine(string text) =>
        text.AsSpan().ContainsAny('\n', '\r', '\0')
            ? throw new AllotException(
                $"the name '{text.ReplaceLineEndings("\\n")}' has a line break, so it cannot be selected; rename it"
            )
            : text;

    private static string Quoted(string argument) => Data.Columns.Gaps.Quoted(OnOneLine(argument));
}
