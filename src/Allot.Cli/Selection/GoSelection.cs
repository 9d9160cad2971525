using System.Text.RegularExpressions;

namespace Allot.Cli.Selection;

/// <summary>
/// Arguments for 'go test': a package and a pattern, since tests of different packages may share a name.
/// </summary>
internal static class GoSelection
{
    public static IEnumerable<string[]> Calls(List<TestName> tests)
    {
        if (tests.Count == 0)
        {
            return
            [
                ["./...", "-run", "^$"],
            ];
        }

        return tests
            .GroupBy(test => test.Class, test => Pattern(test.Name))
            .SelectMany(package =>
                CallLine
                    .Split(package)
                    .Select(patterns => (string[])[PathOf(package.Key), "-run", string.Join('|', patterns)])
            );
    }

    /// <summary>Go matches each level of a subtest's name apart.</summary>
    private static string Pattern(string name) =>
        string.Join(
            '/',
            name.Split('/')
                .Select(level =>
                    $"^{Regex.Escape(level.Replace(' ', '_')).Replace("]", @"\]", StringComparison.Ordinal)}$"
                )
        );

    private static string PathOf(string package) =>
        package.Length == 0 ? "./..."
        : package.StartsWith('-') ? throw new AllotException($"'{package}' is not the name of a Go package")
        : package;
}
