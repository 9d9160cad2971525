using System.IO.Compression;
using System.Text;
using static System.FormattableString;

namespace Allot.Tests.Data;

/// <summary>One history, saved in every supported way, must give the same bound.</summary>
public class SavedFormTests : Sandbox
{
    private static readonly (string Job, double Seconds, int Status)[] Runs =
    [
        ("alpha", 1.5, 0),
        ("bêta", 90, 0),
        ("gamma", 0.25, 1),
        ("alpha", 2, 0),
        ("delta", 3700, 2),
        ("bêta", 75.5, 0),
        ("gamma", 12, 0),
        ("epsilon", 1234.5, 0),
    ];

    private static readonly string Clean = Rows("job,duration,status", (job, seconds, status) =>
        $"{job},{seconds},{status}"
    );

    private static readonly Dictionary<string, string> Forms = new()
    {
        ["tsv"] = Clean.Replace(',', '\t'),
        ["crlf and blank rows"] = Clean.Replace("\n", "\r\n\r\n,,\r\n", StringComparison.Ordinal),
        ["old mac"] = Clean.Replace('\n', '\r'),
        ["title"] = "Night runs, \"week 12\n\n" + Clean,
        ["totals"] = Clean + "Total,5115.75,\n",
        ["sep line"] = "sep=;\n" + Clean.Replace(',', ';'),
        ["decimal commas"] = Clean
            .Replace(',', ';')
            .Replace('.', ',')
            .Replace("1234,5", "1.234,5", StringComparison.Ordinal),
        ["quoted with thousands"] = Rows("\"job\",\"duration\",\"status\"", (job, seconds, status) =>
            $"\"{job}\", \"{seconds:#,0.##}\",\"{status}\""
        ),
        ["usual names"] = Rows(
            " Test , Runtime ,RESULT,",
            (job, seconds, status) => $" {job} , {seconds} ,{status},",
            "PASSED",
            "Failure",
            "Timed out"
        ),
        ["unit in header"] = Rows("Name,Elapsed (ms),Outcome", (job, seconds, status) =>
            $"{job},{seconds * 1000},{status}"
        ),
        ["unit in cell"] = Rows("job,duration,status", (job, seconds, status) =>
            $"{job},{Math.Floor(seconds / 60)}m{seconds % 60}s,{status}"
        ),
        ["clock"] = Rows("job,duration,status", (job, seconds, status) =>
            $"{job},{TimeSpan.FromSeconds(seconds):c},{status}"
        ),
        ["exit codes"] = Rows(
            "command,seconds,exit_code",
            (job, seconds, status) => $"{job},{seconds},{status}",
            "0",
            "3",
            "124"
        ),
        ["two files joined"] = Clean.Replace("delta", "job,duration,status\ndelta", StringComparison.Ordinal),
        ["json lines"] = Rows("", (job, seconds, status) =>
            $"{{\"job\": \"{job}\", \"extra\": [1], \"duration\": {seconds}, \"status\": \"{status}\"}}"
        ),
        ["arff"] = Rows(
            "% runs\n@RELATION r\n@ATTRIBUTE instance_id STRING\n@attribute 'PAR10' NUMERIC\n@ATTRIBUTE "
                + "runstatus {ok, timeout, crash}\n@DATA",
            (job, seconds, status) => $"'{job}', {(status == "ok" ? seconds : 10 * seconds)},{status}",
            "ok",
            "crash"
        ),
        ["joblog"] = Rows(
            "Seq\tHost\tStarttime\tJobRuntime\tSend\tReceive\tExitval\tSignal\tCommand",
            (job, seconds, status) => $"1\t:\t17.0\t   {seconds:0.000}\t0\t0\t{status}\t{job}",
            "0\t0",
            "1\t0",
            "-1\t15"
        ),
        ["sacct"] = Rows(
            "JobID|JobName|State|Elapsed|",
            (job, seconds, status) =>
                $"7|{job}|{status}|0-{TimeSpan.FromSeconds(seconds):c}|\n7.batch|batch|COMPLETED|00:00:01|",
            "COMPLETED",
            "OUT_OF_MEMORY",
            "CANCELLED by 12"
        ),
        ["sacct as csv"] = Rows(
            "JobID,JobName,State,Elapsed",
            (job, seconds, status) =>
                $"7,\"{job}\",{status},{TimeSpan.FromSeconds(seconds):c}\n7.0,step,FAILED,00:00:01",
            "COMPLETED",
            "FAILED",
            "CANCELLED by 12"
        ),
        ["sacct in columns"] = Rows(
            "JobID       JobName      State          Elapsed\n-------- ---------- ---------- ----------------",
            (job, seconds, status) => $"7        {job, 10} {status, 10} {TimeSpan.FromSeconds(seconds), 16:c}",
            "COMPLETED",
            "OUT_OF_ME+",
            "TIMEOUT"
        ),
    };

    public static TheoryData<string> Names => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void TextForms(string form) => AssertSame(Write("history", Forms[form]));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void Encodings(string name, bool withMark)
    {
        var encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(At("history"), [.. withMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean)]);
        AssertSame(At("history"));
    }

    /// <summary>A report has one run of each test. JUnit has no way to say that one timed out.</summary>
    [Fact]
    public void TestReports()
    {
        string junit = Rows(
            "",
            (job, seconds, status) =>
                $"<testsuite><testcase name='{job}' time='{seconds}'>{status}</testcase></testsuite>",
            "<system-out>fine</system-out>",
            "<failure/>",
            "<error/>"
        );
        string trx = Rows(
            "",
            (job, time, status) =>
                $"<TestRun><UnitTestResult testName='{job}' duration='{TimeSpan.FromSeconds(time):c}' outcome='{status}'/></TestRun>",
            "Passed",
            "Failed",
            "Timeout"
        );
        foreach ((string folder, string reports) in new[] { ("junit", junit), ("trx", trx) })
        {
            foreach ((int build, string report) in reports.Split('\n', StringSplitOptions.RemoveEmptyEntries).Index())
                Write($"{folder}/{build}.xml", report);
        }

        AssertSame(At("trx"));
        Assert.Equal(
            Fitted(Write("clean", Clean.Replace("timeout", "failed", StringComparison.Ordinal))),
            Fitted(At("junit"))
        );
    }

    [Fact]
    public void Spreadsheet()
    {
        const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        string Text(string text) => $"<c t=\"inlineStr\"><is><t>{text}</t></is></c>";
        string rows = Rows(
            $"<row>{Text("Night runs")}</row><row>{Text("Job")}{Text("Duration")}{Text("Status")}</row>",
            (job, seconds, status) => $"<row>{Text(job)}<c><v>{seconds}</v></c>{Text(status)}</row>"
        );
        using (ZipArchive book = ZipFile.Open(At("book"), ZipArchiveMode.Create))
        {
            foreach (
                (string name, string xml) in new[]
                {
                    (
                        "xl/workbook.xml",
                        $"<workbook xmlns=\"{Main}\" xmlns:r=\"{Relations}\"><sheets><sheet "
                            + $"name=\"Runs\" sheetId=\"1\" r:id=\"s\"/></sheets></workbook>"
                    ),
                    (
                        "xl/_rels/workbook.xml.rels",
                        $"<Relationships "
                            + $"xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\"><Relationship "
                            + $"Id=\"s\" Type=\"{Relations}/worksheet\" "
                            + $"Target=\"worksheets/sheet1.xml\"/></Relationships>"
                    ),
                    (
                        "xl/worksheets/sheet1.xml",
                        $"<worksheet xmlns=\"{Main}\"><sheetData>{rows}</sheetData></worksheet>"
                    ),
                }
            )
            {
                using var writer = new StreamWriter(book.CreateEntry(name).Open());
                writer.Write(xml);
            }
        }

        AssertSame(At("book"));
    }

    [Fact]
    public void AFolderOfPartsWithAStrayFile()
    {
        string[] lines = Clean.Split('\n');
        Write("runs/part9.csv", string.Join('\n', lines[..4]));
        Write("runs/part10.tsv", string.Join('\n', lines[4..].Prepend(lines[0])).Replace(',', '\t'));
        Write("runs/notes.txt", "These are last week's.");
        AssertSame(At("runs"));
        Assert.Contains("other files passed over: 1", Tool("fit", At("runs")).Errors);
    }

    [Needs]
    public void StandardInput() =>
        Assert.Equal(Fitted(Write("clean", Clean)), Shell("allot fit - < clean").Succeeded().Text);

    private static string Rows(
        string header,
        Func<string, double, string, FormattableString> row,
        string ok = "ok",
        string failed = "failed",
        string timeout = "timeout"
    ) =>
        header
        + "\n"
        + string.Concat(
            Runs.Select(run => Invariant(row(run.Job, run.Seconds, new[] { ok, failed, timeout }[run.Status])) + "\n")
        );

    private static string Fitted(string path) => Tool("fit", path).Succeeded().Text;

    /// <summary>The very same model, and so the same bound.</summary>
    private void AssertSame(string path)
    {
        Assert.Equal(Fitted(Write("clean", Clean)), Fitted(path));
        Assert.Contains(
            "8 runs of 5 jobs (1 failed, 1 timed out)",
            Assert.Single(Tool("fit", path).Errors.Split('\n'), line =>
                line.StartsWith("Read ", StringComparison.Ordinal)
            )
        );
    }
}
