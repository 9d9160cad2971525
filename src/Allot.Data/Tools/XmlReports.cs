using System.Text.RegularExpressions;
using System.Xml;
using Allot.Data.Formats;

namespace Allot.Data.Tools;

/// <summary>Opens a test report in XML. No DTD or outside entity is ever loaded.</summary>
internal static partial class XmlReports
{
    /// <summary>The root element comes within this many bytes.</summary>
    private const int Opening = 4000;

    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Ignore,
        XmlResolver = null,
        IgnoreComments = true,
        IgnoreWhitespace = true,
        CheckCharacters = false,
    };

    /// <summary>
    /// Whether a file sets out to be a report, so that a broken one is refused rather than passed over.
    /// </summary>
    public static bool IsOne(InputFile file) =>
        Root()
            .IsMatch(
                System
                    .Text.Encoding.Latin1.GetString(file.Bytes, 0, Math.Min(file.Bytes.Length, Opening))
                    .Replace("\0", "", StringComparison.Ordinal)
            );

    public static Table Open(InputFile file, ReadOptions options)
    {
        // Runners copy a test's output, colour codes and all, although XML does not allow them.
        string text = ControlByte().Replace(file.Text.TrimStart(), " ");
        try
        {
            using var reader = XmlReader.Create(new StringReader(text), Settings);
            reader.MoveToContent();
            (string format, string time, List<TestResult> results) = reader.LocalName switch
            {
                "testsuites" or "testsuite" => ("JUnit XML", "time", XmlDialects.JUnit(Elements(reader, file.Name))),
                "TestRun" => ("TRX", "duration", XmlDialects.Trx(Elements(reader, file.Name))),
                "test-run" => ("NUnit 3 XML", "duration", XmlDialects.NUnit(Elements(reader, file.Name))),
                "test-results" => ("NUnit 2 XML", "time", XmlDialects.NUnit(Elements(reader, file.Name))),
                "assemblies" or "assembly" => ("xUnit XML", "time", XmlDialects.XUnit(Elements(reader, file.Name))),
                "result" => throw ForeignFiles.Fault(
                    file,
                    "BenchExec's raw results",
                    "make a CSV table of them with table-generator"
                ),
                var root => throw ForeignFiles.Fault(
                    file,
                    $"XML that begins with <{root}>",
                    "give a JUnit, TRX, NUnit or xUnit report, or a table as CSV"
                ),
            };
            Table table = TestResults.ToTable(results, file.Name, format, time, options);
            return ControlByte().IsMatch(file.Text)
                ? table with
                {
                    Remarks = ["control bytes are read as spaces"],
                }
                : table;
        }
        catch (XmlException failure)
        {
            throw new AllotException($"{file.Name}, line {failure.LineNumber}: the XML is broken: {failure.Message}");
        }
    }

    /// <summary>The reader, standing at each element in turn.</summary>
    private static IEnumerable<XmlReader> Elements(XmlReader reader, string source)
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
                yield return reader;
        } while (reader.Read());
    }

    [GeneratedRegex(@"<(testsuite|TestRun|test-run|test-results|assemblies)")]
    private static partial Regex Root();

    [GeneratedRegex(@"[\x00-\x08\x0B\x0C\x0E-\x1F\uFFFE\uFFFF]")]
    private static partial Regex ControlByte();
}
