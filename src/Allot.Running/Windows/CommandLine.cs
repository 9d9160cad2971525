using System.Text;

namespace Allot.Running.Windows;

/// <summary>A Windows program gets its arguments as one line, which it splits by the rules of the C runtime.</summary>
internal static class CommandLine
{
    /// <summary>cmd, told to run the quoted text that follows as it stands.</summary>
    public static string[] Shell => [Path.Combine(Environment.SystemDirectory, "cmd.exe"), "/d", "/v:off", "/s", "/c"];

    /// <summary>
    /// The file that a shell would run: in the working folder or on the PATH, with any ending of PATHEXT. Windows itself adds
    /// only .exe, and so misses npm.cmd. A program that is not found is left as it is.
    /// </summary>
    public static string Find(string program)
    {
        static string[] Listed(string variable, string otherwise) =>
            (Environment.GetEnvironmentVariable(variable) ?? otherwise).Split(
                ';',
                StringSplitOptions.RemoveEmptyEntries
            );
        string[] endings =
        [
            .. Listed("PATHEXT", ".COM;.EXE;.BAT;.CMD")
                .Where(ending => ending.ToUpperInvariant() is ".COM" or ".EXE" or ".BAT" or ".CMD"),
        ];
        bool hasEnding = endings.Contains(Path.GetExtension(program), StringComparer.OrdinalIgnoreCase);
        string[] folders = program.AsSpan().ContainsAny(@"\/:") ? [""] : ["", .. Listed("PATH", "")];
        IEnumerable<string> places =
            from folder in folders
            from ending in hasEnding ? [""] : endings
            select Path.Combine(folder.Trim('"'), program + ending);
        return places.FirstOrDefault(File.Exists) is { } found ? Path.GetFullPath(found) : program;
    }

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
