using System.Text;
using System.Text.RegularExpressions;

namespace Allot.Running.Executors;

/// <summary>What stands in for {} and GNU parallel's parts of it, {method}, {limit} and {%}. Where there is no method, {method} stays as it is.</summary>
internal sealed partial record Placeholders(string Name, string? Method, int Worker, double Limit)
{
    /// <summary>Shell text refers to each by a variable, and so never holds the name itself.</summary>
    private static readonly Dictionary<string, (string Variable, Func<string, string> Of)> Parts = new()
    {
        ["{.}"] = ("ALLOT_JOB_ROOT", WithoutEnding),
        ["{/}"] = ("ALLOT_JOB_FILE", FileOf),
        ["{//}"] = ("ALLOT_JOB_FOLDER", name => Path.GetDirectoryName(name) is [_, ..] folder ? folder : "."),
        ["{/.}"] = ("ALLOT_JOB_STEM", name => WithoutEnding(FileOf(name))),
    };

    public static bool HasName(string word) =>
        Known().Matches(word).Any(found => found.Value == "{}" || Parts.ContainsKey(found.Value));

    /// <summary>Whether this word differs from one job or method to the next.</summary>
    public static bool Varies(string word) => HasName(word) || word.Contains("{method}", StringComparison.Ordinal);

    /// <summary>Another of GNU parallel's would be the same text in every job, which might then all write one file.</summary>
    public static void Check(string text)
    {
        if (Foreign().Match(text) is { Success: true } found)
        {
            throw new AllotException(
                $"GNU parallel's {found.Value} is not filled in; use {{}}, {{.}}, {{/}}, {{//}}, {{/.}}, {{%}}, {{method}} or {{limit}}, "
                    + "or move a command that needs this very text into a script"
            );
        }
    }

    public IEnumerable<string> VariablesFor(string text) =>
        Parts
            .Where(part => text.Contains(part.Key, StringComparison.Ordinal))
            .Select(part => $"{part.Value.Variable}={part.Value.Of(Name)}");

    /// <summary>Fills an argument in one pass, so that braces in a name stay as they are.</summary>
    public string InWord(string word) => Fill(word, (text, _, _) => text, _ => { });

    /// <summary>Fills shell text with references. Each is one word, whether it stands bare or within quotes of either kind.</summary>
    public string InShText(string text)
    {
        var quoting = new ShellQuoting();
        return Fill(
            text,
            (_, variable, place) =>
            {
                string reference = $"${{{place ?? variable}+\"${place ?? variable}\"}}";
                return quoting.IsLiteral ? $"'{reference}'" : reference;
            },
            quoting.Take
        );
    }

    /// <summary>The same for cmd, which has only double quotes.</summary>
    public string InCmdText(string text)
    {
        bool isQuoted = false;
        return Fill(
            text,
            (_, variable, _) => isQuoted ? $"%{variable}%" : $"\"%{variable}%\"",
            letter => isQuoted ^= letter == '"'
        );
    }

    private static string FileOf(string name) => Path.GetFileName(name);

    private static string WithoutEnding(string name) => Path.ChangeExtension(name, null);

    /// <summary>After a dollar sign, a word in braces is the shell's own variable.</summary>
    [GeneratedRegex(@"\{(|\.|/|//|/\.|%)\}|(?<!\$)\{(method|limit)\}")]
    private static partial Regex Known();

    /// <summary>A number in braces may also be the shell's parameter, or a count in a regular expression.</summary>
    [GeneratedRegex(@"(?<![$\])]|\\.)\{[1-9]\}|(?<!\$)\{(#|##|0[#%]|-?[1-9](\.|/|//|/\.)|\+[/.]+|/?\.\.\.?|=.*=)\}")]
    private static partial Regex Foreign();

    /// <summary>A value is spelt from its text, its variable, or its place among the shell's parameters.</summary>
    private string Fill(string text, Func<string, string, string?, string> spell, Action<char> pass)
    {
        var filled = new StringBuilder();
        Dictionary<int, string> found = Known().Matches(text).ToDictionary(match => match.Index, match => match.Value);
        for (int at = 0; at < text.Length; )
        {
            string? placeholder = found.GetValueOrDefault(at);
            string? value = placeholder switch
            {
                null => null,
                "{}" => spell(Name, "ALLOT_JOB", "1"),
                "{method}" => Method is null ? null : spell(Method, "ALLOT_METHOD", "2"),
                "{%}" => Worker.ToString(CultureInfo.InvariantCulture),
                "{limit}" => Limit.ToString(CultureInfo.InvariantCulture),
                _ => spell(Parts[placeholder].Of(Name), Parts[placeholder].Variable, null),
            };
            pass(text[at]);
            _ = value is null ? filled.Append(text[at]) : filled.Append(value);
            at += value is null ? 1 : placeholder!.Length;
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
