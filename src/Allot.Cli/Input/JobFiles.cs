namespace Allot.Cli.Input;

/// <summary>A shell turns --jobs *.cnf into many words, of which only the first would be the flag's.</summary>
internal static class JobFiles
{
    private const string Flag = "--jobs";

    /// <summary>Repeats the flag for each file of the same ending that follows it, unless that is a history.</summary>
    public static string[] Gathered(string[] words)
    {
        int first = Array.IndexOf(words, Flag) + 1;
        if (
            first == 0
            || first == words.Length
            || Path.GetExtension(words[first]) is not (var ending and not (".csv" or ".tsv"))
        )
        {
            return words;
        }

        string[] more =
        [
            .. words[(first + 1)..].TakeWhile(word => Path.GetExtension(word) == ending && File.Exists(word)),
        ];
        return more is [var second, ..] && !IsInput(second)
            ?
            [
                .. words[..(first + 1)],
                .. more.SelectMany(path => (string[])[Flag, path]),
                .. words[(first + 1 + more.Length)..],
            ]
            : words;
    }

    private static bool IsInput(string path)
    {
        try
        {
            return new ModelLoader(new()).Open([path]).Table is not null;
        }
        catch (AllotException fault)
        {
            // A table that only needs a flag is one all the same.
            return fault.Remedy != Remedy.NotATable && fault.Message.Contains("--", StringComparison.Ordinal);
        }
    }
}
