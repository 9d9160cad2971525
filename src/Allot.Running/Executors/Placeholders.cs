using System.Text;

namespace Allot.Running.Executors;

/// <summary>What stands in for {}, {method} and {%}. Where there is no method, {method} stays as it is.</summary>
internal sealed record Placeholders(string Name, string? Method, int Worker)
{
    public const string ForName = "{}";
    private const string ForMethod = "{method}";
    private const string ForWorker = "{%}";

    /// <summary>Whether this word differs from one job or method to the next.</summary>
    public static bool Varies(string word) =>
        word.Contains(ForName, StringComparison.Ordinal) || word.Contains(ForMethod, StringComparison.Ordinal);

    /// <summary>Fills an argument in one pass, so that braces in a name stay as they are.</summary>
    public string InWord(string word) => Fill(word, (text, _) => text, _ => { });

    /// <summary>
    /// Fills shell text with references to $1 and $2, never with the name and method themselves. Each is one word,
    /// whether it stands bare or within quotes of either kind.
    /// </summary>
    public string InShText(string text)
    {
        var quoting = new ShellQuoting();
        return Fill(
            text,
            (_, isName) =>
            {
                string parameter = isName ? "${1+\"$1\"}" : "${2+\"$2\"}";
                return quoting.IsLiteral ? $"'{parameter}'" : parameter;
            },
            quoting.Take
        );
    }

    /// <summary>The same for cmd, which has only double quotes and takes the values from the environment.</summary>
    public string InCmdText(string text)
    {
        bool isQuoted = false;
        return Fill(
            text,
            (_, isName) =>
            {
                string variable = isName ? "%ALLOT_JOB%" : "%ALLOT_METHOD%";
                return isQuoted ? variable : $"\"{variable}\"";
            },
            letter => isQuoted ^= letter == '"'
        );
    }

    private string Fill(string text, Func<string, bool, string> spell, Action<char> pass)
    {
        var filled = new StringBuilder();
        for (int at = 0; at < text.Length; )
        {
            ReadOnlySpan<char> rest = text.AsSpan(at);
            (string? value, int length) =
                rest.StartsWith(ForName) ? (spell(Name, true), ForName.Length)
                : Method is not null && rest.StartsWith(ForMethod) ? (spell(Method, false), ForMethod.Length)
                : rest.StartsWith(ForWorker) ? (Worker.ToString(CultureInfo.InvariantCulture), ForWorker.Length)
                : (null, 1);
            pass(rest[0]);
            _ = value is null ? filled.Append(rest[0]) : filled.Append(value);
            at += length;
        }

        return filled.ToString();
    }

    /// <summary>Follows sh's quotes letter by letter. Within $( ) and backquotes, quoting begins afresh.</summary>
    private sealed class ShellQuoting
    {
        /// <summary>The letters that close what is open, innermost on top.</summary>
        private readonly Stack<char> closers = new();
        private char previous;

        public bool IsLiteral => Closer == '\'';

        private char? Closer => closers.TryPeek(out char closer) ? closer : null;

        public void Take(char letter)
        {
            bool isEscaped = previous == '\\' && !IsLiteral;
            if (!isEscaped && letter == Closer)
                closers.Pop();
            else if (!isEscaped && !IsLiteral && Opens(letter))
                closers.Push(letter == '(' ? ')' : letter);
            previous = isEscaped ? default : letter;
        }

        private bool Opens(char letter) =>
            letter is '"' or '`' || (Closer == '"' ? letter == '(' && previous == '$' : letter is '\'' or '(');
    }
}
