using System.Xml;

namespace Allot.Data.Tools;

/// <summary>Where each kind of XML report keeps a test's name, class, time and result.</summary>
internal static class XmlDialects
{
    /// <summary>A result is a child of its test case. A case with no class takes the name of its suite.</summary>
    public static List<TestResult> JUnit(IEnumerable<XmlReader> elements)
    {
        List<TestResult> results = [];
        string[] suiteAt = [.. Enumerable.Repeat("", FileLimits.Nesting + 2)];
        int? caseDepth = null;
        foreach (XmlReader element in elements)
        {
            caseDepth = element.Depth <= caseDepth ? null : caseDepth;
            string suite = suiteAt[element.Depth];
            suiteAt[element.Depth + 1] = element.LocalName == "testsuite" ? element["name"] ?? "" : suite;
            if (element.LocalName == "testcase")
            {
                Verdict verdict = element["status"] is "notrun" or "disabled" or "skipped"
                    ? Verdict.Skipped
                    : Verdict.Succeeded;
                results.Add(
                    new(LineOf(element), element["name"] ?? "", element["time"], verdict)
                    {
                        Class = element["classname"] is { Length: > 0 } name ? name : suite,
                        Suite = suite,
                    }
                );
                caseDepth = element.Depth;
            }
            else if (
                element.Depth == caseDepth + 1
                && element.LocalName is "failure" or "error" or "rerun" or "skipped"
                && results[^1].Verdict != Verdict.Failed
            )
            {
                results[^1].Verdict = element.LocalName == "skipped" ? Verdict.Skipped : Verdict.Failed;
            }
        }

        return results;
    }

    /// <summary>The definitions that name each test's class may come after the results.</summary>
    public static List<TestResult> Trx(IEnumerable<XmlReader> elements)
    {
        List<(TestResult Result, string Test)> results = [];
        Dictionary<string, (string Class, string Assembly)> definitions = [];
        (string Id, string Assembly) test = ("", "");
        foreach (XmlReader element in elements)
        {
            switch (element.LocalName)
            {
                case "UnitTestResult":
                    results.Add(
                        (
                            new(
                                LineOf(element),
                                element["testName"] ?? "",
                                element["duration"],
                                VerdictOf(element["outcome"])
                            ),
                            element["testId"] ?? ""
                        )
                    );
                    break;

                // The result around them is only their total.
                case "InnerResults" when results.Count > 0 && !element.IsEmptyElement:
                    results.RemoveAt(results.Count - 1);
                    break;
                case "UnitTest":
                    test = (element["id"] ?? "", FileName(element["storage"]));
                    break;
                case "TestMethod":
                    definitions[test.Id] = ((element["className"] ?? "").Split(',')[0], test.Assembly);
                    break;
                default:
                    break;
            }
        }

        return results.ConvertAll(found =>
            definitions.TryGetValue(found.Test, out var known)
                ? found.Result with
                {
                    Class = known.Class,
                    Suite = known.Assembly,
                }
                : found.Result
        );
    }

    /// <summary>Version 2 has "name" and "time", where version 3 has "fullname" and "duration".</summary>
    public static List<TestResult> NUnit(IEnumerable<XmlReader> elements)
    {
        List<TestResult> results = [];
        string assembly = "";
        foreach (XmlReader element in elements)
        {
            if (element.LocalName == "test-suite" && element["type"] == "Assembly")
                assembly = FileName(element["name"]);
            if (element.LocalName != "test-case")
                continue;
            string name = element["fullname"] ?? element["name"] ?? "";
            string method = name.Split('(')[0];
            string? result =
                element["executed"] == "False"
                    ? "skipped"
                    : element["result"] ?? (element["success"] == "True" ? "passed" : "failed");
            results.Add(
                new(LineOf(element), name, element["duration"] ?? element["time"], VerdictOf(result))
                {
                    Class =
                        element["classname"] is { } own && name.StartsWith(own, StringComparison.Ordinal)
                            ? own
                            : method[..Math.Max(0, method.LastIndexOf('.'))],
                    Suite = assembly,
                }
            );
        }

        return results;
    }

    public static List<TestResult> XUnit(IEnumerable<XmlReader> elements)
    {
        List<TestResult> results = [];
        string assembly = "";
        foreach (XmlReader element in elements)
        {
            if (element.LocalName == "assembly")
            {
                assembly = FileName(element["name"]);
            }
            else if (element.LocalName == "test")
            {
                results.Add(
                    new(LineOf(element), element["name"] ?? "", element["time"], VerdictOf(element["result"]))
                    {
                        Class = element["type"] ?? "",
                        Suite = assembly,
                    }
                );
            }
        }

        return results;
    }

    /// <summary>Runners have many words for a test that did not pass.</summary>
    private static Verdict VerdictOf(string? result) =>
        StatusWords.Of(result ?? "") is var verdict && verdict != Verdict.Unknown ? verdict : Verdict.Failed;

    private static int LineOf(XmlReader element) => ((IXmlLineInfo)element).LineNumber;

    /// <summary>The folder of an assembly changes with the machine that built it.</summary>
    private static string FileName(string? path) => (path ?? "").Split('/', '\\')[^1];
}
