namespace Allot.Cli.Selection;

/// <summary>Arguments for pytest: node ids, in the plan's order.</summary>
internal static class PytestSelection
{
    /// <summary>With no id pytest would run everything, so an empty choice only collects.</summary>
    public static IEnumerable<List<string>> Calls(List<TestName> tests) =>
        tests.Count == 0
            ?
            [
                ["--collect-only", "-qq"],
            ]
            : CallLine.Split(tests.Select(NodeId).Select(AsPath));

    /// <summary>
    /// A JUnit report writes tests/test_a.py::TestB as the class tests.test_a.TestB. The files here say where the
    /// module ends; failing that, classes are taken to begin with a capital.
    /// </summary>
    private static string NodeId(TestName test)
    {
        if (test.Class.Length == 0 || test.Full.Split('[')[0].Contains("::", StringComparison.Ordinal))
            return test.Full;

        string[] parts = test.Class.Split('.');
        string FileOf(int count) => string.Join('/', parts[..count]) + ".py";
        int module = Enumerable
            .Range(1, parts.Length)
            .LastOrDefault(
                count => File.Exists(FileOf(count)),
                Math.Max(1, Array.FindLastIndex(parts, part => part is not [>= 'A' and <= 'Z', ..]) + 1)
            );
        return string.Join("::", [FileOf(module), .. parts[module..], test.Name]);
    }

    /// <summary>So that it is not read as an option, or as a file of arguments.</summary>
    private static string AsPath(string id) => id is ['-' or '@', ..] ? $"./{id}" : id;
}
