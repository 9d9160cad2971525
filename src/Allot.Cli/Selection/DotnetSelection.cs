using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace Allot.Cli.Selection;

/// <summary>
/// Arguments for 'dotnet test': a filter or, where that would not arrive whole, a runsettings file that holds it.
/// </summary>
internal static partial class DotnetSelection
{
    /// <summary>No test has this name, and an empty filter would run them all.</summary>
    private const string Nothing = "FullyQualifiedName=-";

    public static string[] Arguments(List<TestName> tests, Action<string> note)
    {
        string filter = tests.Count == 0 ? Nothing : string.Join('|', tests.Select(Condition));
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
        OutputFile.WriteText(path, writer => writer.WriteLine(settings));
        note($"The filter is too long for a command, or has signs that MSBuild would change, so it is in {path}.");
        return ["--settings", path];
    }

    /// <summary>
    /// A case with arguments is found by its full name in NUnit and by its display name in xUnit. A display name of the
    /// user's own has no class in it, and MSTest calls it Name.
    /// </summary>
    private static string Condition(TestName test)
    {
        string full = Escaped(test.Full);
        string own = Escaped(test.Name);
        return Identifier().IsMatch(test.Full) ? $"FullyQualifiedName={full}"
            : test.Class.Length == 0 ? $"FullyQualifiedName={full}|DisplayName={full}"
            : $"FullyQualifiedName={full}|DisplayName={full}"
                + $"|(FullyQualifiedName~{Escaped(test.Class)}.&(DisplayName={own}|Name={own}))";
    }

    private static string Escaped(string name) => Operator().Replace(name, @"\$0");

    [GeneratedRegex(@"[\\()&|=!~]")]
    private static partial Regex Operator();

    [GeneratedRegex(@"^[\w.+]+\z")]
    private static partial Regex Identifier();

    [GeneratedRegex(@"^[\w.+=|-]+\z")]
    private static partial Regex SurvivesMSBuild();
}
