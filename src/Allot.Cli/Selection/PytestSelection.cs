using System.Text.RegularExpressions;

namespace Allot.Cli.Selection;

/// <summary>
/// Arguments for pytest. One id that no longer exists makes pytest run nothing, so only what the source still shows is named.
/// Any other test is reached through its function or its file, less the tests that were not chosen.
/// </summary>
internal static partial class PytestSelection
{
    /// <summary>The class that a report's reader gives to a module that could not be collected.</summary>
    private const string Uncollected = "pytest";

    /// <summary>With no id pytest would run everything, so an empty choice only collects.</summary>
    public static List<List<string>> Calls(List<TestName> chosen, List<TestName> others, Action<string> note)
    {
        string[] wanted = [.. chosen.Select(NodeId)];
        string[] unwanted = [.. others.Where(test => !IsUncollected(test)).Select(NodeId)];
        if (!wanted.Concat(unwanted).Any(id => File.Exists(FileOf(id))))
        {
            note(
                "None of the tests' files is here, so renamed tests cannot be told; run this in pytest's root folder."
            );
            return OrNothing([.. CallLine.Split(wanted.Select(AsPath))]);
        }

        Dictionary<string, HashSet<string>> defined = wanted
            .Select(FileOf)
            .Distinct()
            .Where(File.Exists)
            .ToDictionary(file => file, Definitions);
        HashSet<string> wholeFiles =
        [
            .. wanted
                .Where(id => defined.GetValueOrDefault(FileOf(id))?.Contains(FunctionOf(id)) == false)
                .Select(FileOf),
        ];
        string NodeOf(string id) => wholeFiles.Contains(FileOf(id)) ? FileOf(id) : FunctionOf(id);
        ILookup<string, string> unwantedIn = unwanted.ToLookup(NodeOf);
        List<List<string>> calls = [];
        int bytes = CallLine.MostBytes;
        foreach (IGrouping<string, string> node in wanted.Where(id => defined.ContainsKey(FileOf(id))).GroupBy(NodeOf))
        {
            // pytest deselects by prefix, which must not take a chosen test along.
            IEnumerable<string> spared = unwantedIn[node.Key]
                .Where(id => !node.Any(own => own.StartsWith(id, StringComparison.Ordinal)));
            List<string> words = CallLine.Split([AsPath(node.Key), .. spared.Select(id => $"--deselect={id}")]).First();
            bytes += words.Sum(CallLine.BytesOf);
            if (bytes > CallLine.MostBytes)
            {
                calls.Add([]);
                bytes = words.Sum(CallLine.BytesOf);
            }

            calls[^1].AddRange(words);
        }

        return OrNothing(calls);
    }

    public static bool IsUncollected(TestName test) => test.Class == Uncollected;

    /// <summary>Whether a <paramref name="later"/> test is of a module that once could not be collected.</summary>
    public static bool IsMendedBy(TestName test, TestName later) =>
        (later.Class + ".").StartsWith(test.Name + ".", StringComparison.Ordinal);

    private static List<List<string>> OrNothing(List<List<string>> calls) =>
        calls.Count > 0
            ? calls
            :
            [
                ["--collect-only", "-qq"],
            ];

    private static string FileOf(string id) => id.Split("::")[0];

    private static string FunctionOf(string id) =>
        id.IndexOf('[', FileOf(id).Length) is >= 0 and var bracket ? id[..bracket] : id;

    /// <summary>The ids of the functions that a file defines, by the indentation of their classes.</summary>
    private static HashSet<string> Definitions(string file)
    {
        HashSet<string> ids = [];
        List<(int Indent, string Name)> around = [];
        foreach (Match definition in Definition().Matches(File.ReadAllText(file)))
        {
            int indent = definition.Groups[1].Length;
            around.RemoveAll(outer => outer.Indent >= indent);
            around.Add((indent, definition.Groups[2].Value));
            ids.Add(string.Join("::", [file, .. around.Select(each => each.Name)]));
        }

        return ids;
    }

    /// <summary>
    /// A JUnit report writes tests/test_a.py::TestB as the class tests.test_a.TestB. The files here say where the
    /// module ends; failing that, classes are taken to begin with a capital.
    /// </summary>
    private static string NodeId(TestName test)
    {
        if (IsUncollected(test))
            return test.Name.Replace('.', '/') + ".py";
        if (test.Class.Length == 0 || test.Full.Split('[')[0].Contains("::", StringComparison.Ordinal))
            return test.Full;

        string[] parts = test.Class.Split('.');
        string Module(int count) => string.Join('/', parts[..count]) + ".py";
        int module = Enumerable
            .Range(1, parts.Length)
            .LastOrDefault(
                count => File.Exists(Module(count)),
                Math.Max(1, Array.FindLastIndex(parts, part => part is not [>= 'A' and <= 'Z', ..]) + 1)
            );
        return string.Join("::", [Module(module), .. parts[module..], test.Name]);
    }

    /// <summary>So that it is not read as an option, or as a file of arguments.</summary>
    private static string AsPath(string id) => id is ['-' or '@', ..] ? $"./{id}" : id;

    [GeneratedRegex(@"^([ \t]*)(?:class|def|async def) +(\w+)", RegexOptions.Multiline)]
    private static partial Regex Definition();
}
