using System.Text.RegularExpressions;

namespace Allot.Tests.Support;

/// <summary>The flags that a refusal offers, as a user would paste them.</summary>
internal static partial class Advice
{
    private const string Goal = "goal";

    /// <summary>Other commands would write files or start jobs.</summary>
    private static readonly string[] OnlyRead = ["inspect", "fit", "plan", "bound", "compare", "backtest"];

    /// <summary>Each alternative, in the words that a shell would make of it.</summary>
    public static string[][] In(Output refusal) =>
        [
            .. Offer()
                .Matches(Message(refusal))
                .Select(offer => offer.Groups["word"].Captures.Select(word => Unquoted(word.Value)).ToArray()),
        ];

    /// <summary>A command with the advice in place of the flags that it contradicts.</summary>
    public static string[] Taken(string[] command, string[] advice)
    {
        List<string> kept = [];
        string[] replaced = [.. advice.Index().Select(word => Setting(advice, word.Index)).OfType<string>()];
        for (int i = 0; i < command.Length; i++)
        {
            if (!replaced.Contains(Setting(command, i)))
                kept.Add(command[i]);
            else if (Setting(command, i) != Goal)
                i++;
        }

        return [.. kept, .. advice];
    }

    /// <summary>Holds every refusal that any test meets to its word: each piece of its advice must get past it.</summary>
    public static void Check(string[] command, Output refusal, Func<string[], Output> run)
    {
        if (!command.Take(1).Intersect(OnlyRead).Any() || command.Intersect(["--out", "--report"]).Any())
            return;

        Assert.DoesNotMatch(@"--[a-z-]+ (\w+=)?(NAME|STAGE|COLUMN)\b", Message(refusal));
        Assert.All(In(refusal), advice =>
        {
            Output next = run(Taken(command, advice));
            if (next.ExitCode == 0)
                return;

            Assert.NotEqual(Message(refusal), Message(next));
            Assert.DoesNotMatch("names no |does not apply|matches nothing|see 'allot", Message(next));
        });
    }

    private static string Message(Output refusal) =>
        refusal.Errors[Math.Max(0, refusal.Errors.IndexOf("allot: ", StringComparison.Ordinal))..];

    private static string Unquoted(string word) =>
        word is ['\'', .. var inner, '\''] ? inner.Replace(@"'\''", "'", StringComparison.Ordinal) : word;

    /// <summary>What the flag at a place sets. Null for a word that is no flag.</summary>
    private static string? Setting(string[] words, int place) =>
        words[place] switch
        {
            "--minimize" or "--maximize" => Goal,
            "--column" or "--status" => words[place] + words[place + 1].Split('=')[0],
            ['-', '-', ..] => words[place],
            _ => null,
        };

    [GeneratedRegex(
        """
            (?<=\b(?:as\ in|add|give|with|or|use)\ )
            (?:(?<word>--(?:minimize|maximize|split|wide))\b
              |(?<word>--[a-z-]+)\ (?!(?:or|and)\b)(?<word>'(?:'\\''|[^'])+'|[^\s,;]+)\ ?)+
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Offer();
}
