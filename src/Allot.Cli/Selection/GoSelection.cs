using System.Text.RegularExpressions;

namespace Allot.Cli.Selection;

/// <summary>
/// Arguments for 'go test': a package and a pattern, since tests of different packages may share a name.
/// </summary>
internal static class GoSelection
{
    public static IEnumerable<string[]> Calls(List<TestName> tests)
    {
        string? module = ModuleHere();
        tests = tests.FindAll(test => !IsRemoved(test.Class, module));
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

    private static string? ModuleHere() =>
        File.Exists("go.mod")
        && File.ReadLines("go.mod").FirstOrDefault(line => line.StartsWith("module ", StringComparison.Ordinal))
            is { } named
            ? named.Split(' ', StringSplitOptions.RemoveEmptyEntries)[^1].Trim('"')
            : null;

    /// <summary>A test that is gone matches nothing, but a package that is gone fails the whole call.</summary>
    private static bool IsRemoved(string package, string? module) =>
        module is not null
        && package.StartsWith($"{module}/", StringComparison.Ordinal)
        && !Directory.Exists(package[(module.Length + 1)..]);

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
