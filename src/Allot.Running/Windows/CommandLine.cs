using System.Text;

namespace Allot.Running.Windows;

/// <summary>A Windows program gets its arguments as one line, which it splits by the rules of the C runtime.</summary>
internal static class CommandLine
{
    public static string Join(IEnumerable<string> arguments) => string.Join(' ', arguments.Select(Quoted));

    /// <summary>Windows hands these to cmd, which reads the line by rules of its own.</summary>
    public static bool IsBatchFile(string program) =>
        Path.GetExtension(program.TrimEnd(' ', '.')).ToUpperInvariant() is ".BAT" or ".CMD";

    /// <summary>Whether cmd passes this on unchanged between double quotes.</summary>
    public static bool IsSafeForCmd(string word) => !word.AsSpan().ContainsAny("\"%\r\n") && !word.EndsWith('\\');

    /// <summary>Backslashes are special only before a quote, where they are doubled.</summary>
    private static string Quoted(string argument)
    {
        if (
            argument.Length > 0
            && argument.All(letter => char.IsAsciiLetterOrDigit(letter) || @"\/:._-".Contains(letter))
        )
        {
            return argument;
        }
        var quoted = new StringBuilder("\"");
        int backslashes = 0;
        foreach (char letter in argument)
        {
            quoted.Append('\\', letter == '"' ? backslashes + 1 : 0).Append(letter);
            backslashes = letter == '\\' ? backslashes + 1 : 0;
        }

        return quoted.Append('\\', backslashes).Append('"').ToString();
    }
}
