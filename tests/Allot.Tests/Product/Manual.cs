using System.Text.RegularExpressions;

namespace Allot.Tests.Product;

/// <summary>
/// The fenced blocks of the README and docs/. The language of a fence, and what is in it, decide which test runs it.
/// </summary>
internal static partial class Manual
{
    public static IEnumerable<string> Pages =>
        Directory
            .GetFiles(Path.Combine(Repository.Root, "docs"), "*.md")
            .Select(path => $"docs/{Path.GetFileName(path)}")
            .Order()
            .Prepend("README.md");

    public static string Text(string page) => File.ReadAllText(Path.Combine(Repository.Root, page));

    public static IEnumerable<(string Language, string Code)> Blocks(string page) =>
        Fence().Matches(Text(page)).Select(match => (match.Groups[1].Value, match.Groups[2].Value));

    public static List<string> Scripts(Func<string, bool> wanted, string language = "sh")
    {
        List<string> scripts =
        [
            .. Pages
                .SelectMany(Blocks)
                .Where(block => block.Language == language && wanted(block.Code))
                .Select(block => block.Code),
        ];
        Assert.NotEmpty(scripts);
        return scripts;
    }

    public static bool NeedsSdk(string script) =>
        script.Contains("dotnet ", StringComparison.Ordinal)
        || script.Contains("benchmarks/run", StringComparison.Ordinal);

    [GeneratedRegex(@"^```(\w*)\n(.*?)^```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();
}
