using System.Text.RegularExpressions;

namespace Allot.Tests.Product;

/// <summary>
/// Runs the manual. Blocks that need the SDK are run by <see cref="PackageTests"/>, and those that need Slurm or SSH by their
/// tests. Python blocks are run by the Python package's tests.
/// </summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public partial class ManualTests : Sandbox
{
    [Needs(NeedsAttribute.Time, "python3")]
    public void EveryBlockRunsAndShowsItsRealOutput() => Assert.All(Manual.Pages, page =>
        {
            string folder = page.Replace('/', '-');
            Shell($"mkdir {folder}; cp -r '{Repository.Example("")}' {folder}/examples").Succeeded();
            foreach (
                (string language, string code) in Manual
                    .Blocks(page)
                    .Where(block =>
                        !Manual.NeedsSdk(block.Code)
                        && !block.Code.Contains("salloc", StringComparison.Ordinal)
                        && !block.Code.Contains("--ssh", StringComparison.Ordinal)
                    )
            )
            {
                Assert.Contains(language, (string[])["sh", "console", "json", "csharp", "python"]);
                if (language == "sh")
                    Shell($"cd {folder}\n{code}").Succeeded();
                else if (language == "json")
                    Assert.True(Tool("plan", Write("model.json", code), "--json")["value"] > 0);
                else if (language == "console")
                    AssertShows(folder, code);
            }
        });

    [Needs(NeedsAttribute.Time)]
    public void EveryCommandsHelpHasAnExampleThatRuns()
    {
        Shell(
                "allot example solver-history > history.csv; allot example solver-jobs > jobs.csv; "
                    + "allot example solver-actual > actual.csv; allot example funnel > funnel.json; "
                    + "allot example jobs > jobs.json; mkdir inputs; cp jobs.json inputs"
            )
            .Succeeded();
        string[] commands =
        [
            .. CommandLine()
                .Matches(Tool("--help").Succeeded().Text.Split("Commands:")[1])
                .Select(match => match.Groups[1].Value),
        ];
        Assert.Equal(15, commands.Length);
        Assert.All(commands.Append("--help"), command =>
            Shell(
                    Example().Match(Tool(command, "--help").Text).Groups[1].Value is { Length: > 0 } example
                        ? example
                        : "false"
                )
                .Succeeded()
        );
    }

    [Fact]
    public void EveryFlagIsInTheManual()
    {
        string manual = string.Concat(Manual.Pages.Select(Manual.Text));
        IEnumerable<string> commands = CommandLine()
            .Matches(Tool("--help").Text.Split("Commands:")[1])
            .Select(match => match.Groups[1].Value);
        Assert.All(
            commands
                .SelectMany(command => FlagName().Matches(Tool(command, "--help").Text))
                .Select(match => match.Value)
                .Distinct(),
            flag => Assert.Contains(flag, manual)
        );
    }

    [Fact]
    public void LinksLeadSomewhereAndTheContentsListEveryPage()
    {
        Assert.All(Manual.Pages.Select(Path.GetFileName).Except(["README.md"]), page =>
            Assert.Contains($"({page})", Manual.Text("docs/README.md"))
        );
        Assert.All(Manual.Pages, page =>
            Assert.All(Link().Matches(Manual.Text(page)), link =>
                Assert.True(
                    Path.Exists(Path.Combine(Repository.Root, Path.GetDirectoryName(page)!, link.Groups[1].Value)),
                    $"{page}: {link}"
                )
            )
        );
    }

    [Fact]
    public void ThePaperPageNamesTestsThatExist()
    {
        HashSet<string> tests =
        [
            .. typeof(ManualTests)
                .Assembly.GetTypes()
                .SelectMany(type => type.GetMethods())
                .Select(method => method.Name),
        ];
        Assert.All(TestName().Matches(Manual.Text("docs/paper.md")), name =>
            Assert.Contains(name.Groups[1].Value, tests)
        );
    }

    /// <summary>
    /// A console block is one command and its standard output, in which "…" on a line stands for any lines.
    /// </summary>
    private void AssertShows(string folder, string block)
    {
        string[] parts = block.Split('\n', 2);
        string pattern = string.Join(@"(.*\n)*", parts[1].Split("…\n").Select(Regex.Escape));
        Assert.Matches($"^{pattern}$", Shell($"cd {folder}; {parts[0].TrimStart('$', ' ')}").Succeeded().Text);
    }

    [GeneratedRegex(@"^  ([a-z]+)\b", RegexOptions.Multiline)]
    private static partial Regex CommandLine();

    [GeneratedRegex(@"Example:\n((?: +\S.*\n)+)")]
    private static partial Regex Example();

    [GeneratedRegex(@"(?<=^  )--[a-z-]+", RegexOptions.Multiline)]
    private static partial Regex FlagName();

    [GeneratedRegex(@"\]\((?!http)([^)#]+)")]
    private static partial Regex Link();

    [GeneratedRegex(@"`((?:[A-Z][a-z]*){4,})`")]
    private static partial Regex TestName();
}
