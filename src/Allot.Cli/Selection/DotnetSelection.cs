using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace Allot.Cli.Selection;

/// <summary>
/// Arguments for 'dotnet test': a filter. Under VSTest, one that would not arrive whole goes into a runsettings file.
/// Microsoft.Testing.Platform takes no such file, but gets its arguments as they are.
/// </summary>
internal static partial class DotnetSelection
{
    /// <summary>No test has this name, and an empty filter would run them all.</summary>
    private const string Nothing = "FullyQualifiedName=-";

    /// <summary>The platform's exit code when a project has none of the tests, which is no failure here.</summary>
    private const string NoTestRan = "8";

    public static IEnumerable<string[]> Calls(List<TestName> tests, Action<string> note)
    {
        string[] conditions = tests.Count == 0 ? [Nothing] : [.. tests.Select(Condition)];
        if (!UsesTestingPlatform())
            return [ForVSTest(string.Join('|', conditions), note)];

        note("Under Microsoft.Testing.Platform, xUnit takes this filter from the package xunit.v3 4.0 on.");
        return CallLine
            .Split(conditions)
            .Select(part => (string[])["--filter", string.Join('|', part), "--ignore-exit-code", NoTestRan]);
    }

    /// <summary>As for 'dotnet test' itself, the nearest global.json decides.</summary>
    private static bool UsesTestingPlatform()
    {
        for (var folder = new DirectoryInfo("."); folder is not null; folder = folder.Parent)
        {
            string path = Path.Combine(folder.FullName, "global.json");
            if (File.Exists(path))
                return PlatformRunner().IsMatch(File.ReadAllText(path));
        }

        return false;
    }

    private static string[] ForVSTest(string filter, Action<string> note)
    {
        if (SurvivesMSBuild().IsMatch(filter) && CallLine.BytesOf(filter) <= CallLine.MostBytes)
            return ["--filter", filter];

        if (filter.Any(letter => !XmlConvert.IsXmlChar(letter) && !char.IsSurrogate(letter)))
            throw new AllotException("a test's name has a control character, which no filter can hold; rename it");

        string path = Path.Combine(Directory.CreateTempSubdirectory("allot-").FullName, "tests.runsettings");
        var settings = new XElement(
            "RunSettings",
            new XElement("RunConfiguration", new XElement("TestCaseFilter", filter)),
            // NUnit's parser of filters fails on arguments, and only legacy discovery can do without it. Past 2,000
            // tests its adapter would run them all.
            new XElement(
                "NUnit",
                new XElement("UseNUnitFilter", false),
                new XElement("DiscoveryMethod", "Legacy"),
                new XElement("AssemblySelectLimit", int.MaxValue)
            )
        );
        OutputFile.WriteText(path, FileKind.TestSettings, writer => writer.WriteLine(settings));
        note($"The filter is too long for a command, or has signs that MSBuild would change, so it is in {path}.");
        return ["--settings", path];
    }

    /// <summary>
    /// A case with arguments is found by its full name in NUnit and by its display name in xUnit. A display name of the
    /// user's own has no class in it, and MSTest calls it Name. xUnit lists a theory whose data it cannot serialise under its
    /// method alone, and its own reports escape names once more.
    /// </summary>
    private static string Condition(TestName test)
    {
        string full = Escaped(test.Full);
        if (Identifier().IsMatch(test.Full))
            return $"FullyQualifiedName={full}";

        string unescaped = Backslashed().Replace(test.Full, "$1");
        string[] shown =
        [
            test.Full,
            unescaped,
            .. test.Full.Split('(') is [var method, _, ..] && Identifier().IsMatch(method)
                ? [method]
                : Array.Empty<string>(),
        ];
        string byFullName =
            $"FullyQualifiedName={full}"
            + string.Concat(shown.Distinct().Select(name => $"|DisplayName={Escaped(name)}"));
        string own = Escaped(test.Name);
        return test.Class.Length == 0
            ? byFullName
            : $"{byFullName}|(FullyQualifiedName~{Escaped(test.Class)}.&(DisplayName={own}|Name={own}))";
    }

    private static string Escaped(string name) => Operator().Replace(name, @"\$0");

    [GeneratedRegex(@"[\\()&|=!~]")]
    private static partial Regex Operator();

    [GeneratedRegex(@"\\([\\""])")]
    private static partial Regex Backslashed();

    [GeneratedRegex(
        @"^(?!\s*//).*""runner""\s*:\s*""Microsoft\.Testing\.Platform""",
        RegexOptions.Multiline | RegexOptions.IgnoreCase
    )]
    private static partial Regex PlatformRunner();

    [GeneratedRegex(@"^[\w.+]+\z")]
    private static partial Regex Identifier();

    [GeneratedRegex(@"^[\w.+=|-]+\z")]
    private static partial Regex SurvivesMSBuild();
}
