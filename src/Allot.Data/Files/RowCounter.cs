namespace Allot.Data.Files;

/// <summary>
/// Counts a file's rows as its bytes go by, so that one over the limit is refused before it is held in memory. Rows are
/// the outermost objects of JSON, and the lines of other text.
/// </summary>
internal sealed class RowCounter(string name)
{
    /// <summary>A title, a header and blank lines are no rows. The readers apply the exact limit.</summary>
    private const int Slack = 1000;

    private Syntax syntax;
    private long rows;
    private int depth;
    private bool isInString;
    private bool isEscaped;

    private enum Syntax
    {
        Unseen,
        Lines,
        Json,
        Other,
    }

    public void Add(ReadOnlySpan<byte> bytes)
    {
        syntax = syntax == Syntax.Unseen ? SyntaxOf(bytes) : syntax;
        if (syntax == Syntax.Lines)
            rows += bytes.Count((byte)'\n');
        else if (syntax == Syntax.Json)
            AddJson(bytes);

        if (rows > FileLimits.Rows + Slack)
            throw FileLimits.TooManyRows(name);
    }

    private static Syntax SyntaxOf(ReadOnlySpan<byte> start) =>
        start.StartsWith("SQLite"u8) || start.StartsWith("PK"u8) || Gzip.Recognises(start)
            ? Syntax.Other
            : start.TrimStart("\uFEFF \t\r\n"u8) switch
            {
                [(byte)'{' or (byte)'[', ..] => Syntax.Json,
                [(byte)'<', ..] => Syntax.Other,
                _ => Syntax.Lines,
            };

    private void AddJson(ReadOnlySpan<byte> bytes)
    {
        foreach (byte letter in bytes)
        {
            if (isInString)
            {
                isInString = isEscaped || letter != '"';
                isEscaped = !isEscaped && letter == '\\';
                continue;
            }

            isInString = letter == '"';
            rows += letter == '{' && depth++ == 0 ? 1 : 0;
            depth -= letter == '}' ? 1 : 0;
        }
    }
}
