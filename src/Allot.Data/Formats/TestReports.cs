using System.Xml;

namespace Allot.Data.Formats;

/// <summary>
/// JUnit XML and Visual Studio's TRX. A test's class is its group. No DTD or outside entity is ever loaded.
/// </summary>
internal static class TestReports
{
    private static readonly string[] Columns = ["job", "group", "duration", "status"];

    /// <summary>
    /// Whether a file sets out to be a report, so that a broken one is refused rather than passed over.
    /// </summary>
    public static bool IsOne(InputFile file) =>
        file.Text.AsSpan(0, Math.Min(file.Text.Length, 2000)) is var start
        && (
            start.Contains("<testsuite", StringComparison.Ordinal)
            || start.Contains("<TestRun", StringComparison.Ordinal)
        );

    public static Table Open(InputFile file)
    {
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            XmlResolver = null,
            IgnoreComments = true,
            IgnoreWhitespace = true,
            CheckCharacters = false,
        };
        try
        {
            using var reader = XmlReader.Create(new StringReader(file.Text.TrimStart()), settings);
            reader.MoveToContent();
            return reader.LocalName switch
            {
                "testsuites" or "testsuite" => new(file.Name, "JUnit XML", Columns, JUnit(reader, file.Name)),
                "TestRun" => new(file.Name, "TRX", Columns, Trx(reader, file.Name)),
                _ => throw new AllotException(
                    $"{file.Name}: XML that begins with <{reader.LocalName}> is neither a JUnit report nor a TRX file"
                ),
            };
        }
        catch (XmlException failure)
        {
            throw new AllotException($"{file.Name}, line {failure.LineNumber}: the XML is broken: {failure.Message}");
        }
    }

    private static List<Row> JUnit(XmlReader reader, string source)
    {
        var rows = new List<Row>();
        var suites = new string[FileLimits.Nesting + 2];
        int caseDepth = -2;
        foreach (string element in Elements(reader, source))
        {
            caseDepth = reader.Depth <= caseDepth ? -2 : caseDepth;
            suites[reader.Depth + 1] = element == "testsuite" ? reader["name"] ?? "" : suites[reader.Depth];
            if (element == "testcase")
            {
                string group = reader["classname"] is { Length: > 0 } name ? name : suites[reader.Depth] ?? "";
                string status = reader["status"] is "notrun" or "disabled" or "skipped" ? "skipped" : "ok";
                rows.Add(Test(reader, Qualified(group, reader["name"] ?? ""), group, reader["time"], status));
                caseDepth = reader.Depth;
            }
            else if (
                reader.Depth == caseDepth + 1
                && element is "failure" or "error" or "skipped"
                && rows[^1].Cells[3] != "failed"
            )
            {
                rows[^1].Cells[3] = element == "skipped" ? "skipped" : "failed";
            }
        }

        return rows;
    }

    private static List<Row> Trx(XmlReader reader, string source)
    {
        var results = new List<(Row Row, string Test)>();
        var classes = new Dictionary<string, string>();
        string test = "";
        foreach (string element in Elements(reader, source))
        {
            if (element == "UnitTestResult")
            {
                results.Add(
                    (
                        Test(reader, reader["testName"] ?? "", "", reader["duration"], reader["outcome"] ?? "Error"),
                        reader["testId"] ?? ""
                    )
                );
            }
            else if (element == "InnerResults" && results.Count > 0 && !reader.IsEmptyElement)
            {
                results[^1] = (Row.LeftOut(results[^1].Row.Line, "totals of data-driven tests"), "");
            }
            else if (element == "UnitTest")
            {
                test = reader["id"] ?? "";
            }
            else if (element == "TestMethod")
            {
                classes[test] = (reader["className"] ?? "").Split(',')[0];
            }
        }

        // The definitions that name each test's class may come after the results.
        foreach (
            (Row row, string id) in results.Where(result => !result.Row.IsLeftOut && classes.ContainsKey(result.Test))
        )
        {
            row.Cells[0] = Qualified(classes[id], row[0]);
            row.Cells[1] = classes[id];
        }
        return results.ConvertAll(result => result.Row);
    }

    private static Row Test(XmlReader reader, string name, string group, string? duration, string status) =>
        new(
            ((IXmlLineInfo)reader).LineNumber,
            [name, group, string.IsNullOrWhiteSpace(duration) ? "0" : duration.Trim(), status],
            string.IsNullOrWhiteSpace(duration) ? "tests with no duration, taken as 0" : null
        );

    private static string Qualified(string group, string name) =>
        group.Length == 0 || name.StartsWith(group, StringComparison.Ordinal) ? name : $"{group}.{name}";

    private static IEnumerable<string> Elements(XmlReader reader, string source)
    {
        do
        {
            if (reader.Depth > FileLimits.Nesting)
            {
                throw new AllotException(
                    $"{source}, line {((IXmlLineInfo)reader).LineNumber}: "
                        + $"nested deeper than the limit of {FileLimits.Nesting}"
                );
            }
            if (reader.NodeType == XmlNodeType.Element)
                yield return reader.LocalName;
        } while (reader.Read());
    }
}
