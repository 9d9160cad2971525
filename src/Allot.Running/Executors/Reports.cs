namespace Allot.Running.Executors;

/// <summary>The files in which commands report.</summary>
internal sealed class Reports(CommandSettings settings)
{
    /// <summary>A report is a number or a small object; more is a job's output gone astray.</summary>
    private const int LongestReport = 1 << 16;

    /// <summary>Room for a hundred thousand lines of progress.</summary>
    public const int LongestScores = 1 << 22;

    private readonly ReportReader reader = new(settings.Warn);
    private readonly string folder = Path.GetFullPath(settings.Logs);
    private readonly List<string> read = [];

    /// <summary>Each attempt of each run has its own, so that none can be taken for another's.</summary>
    public string PathOf(Decision decision) => Path.Combine(folder, $"{settings.RunName}-{decision.Id}.result");

    /// <summary>A file that cannot be understood is kept, and its fault names it.</summary>
    public Report Of(Decision decision)
    {
        var file = new FileInfo(PathOf(decision));
        if (!file.Exists)
            return decision.KeepsBest ? reader.ReadLines(decision, "") : Report.None;
        Report report = Read(decision, file);
        if (report.Fault is { } fault)
            return report with { Fault = $"{fault}; see {file.FullName}" };
        read.Add(file.FullName);
        return report;
    }

    /// <summary>Call once what was read is safely stored.</summary>
    public void Remove()
    {
        read.ForEach(path =>
            JobLogs.Quietly(() =>
            {
                File.Delete(path);
                return true;
            })
        );
        read.Clear();
    }

    private Report Read(Decision decision, FileInfo file)
    {
        try
        {
            int longest = decision.KeepsBest ? LongestScores : LongestReport;
            return file.Length > longest
                    ? Report.None with
                    {
                        Fault = $"it is longer than the limit of {longest} bytes",
                    }
                : decision.KeepsBest ? reader.ReadLines(decision, File.ReadAllText(file.FullName))
                : reader.Read(decision, File.ReadAllText(file.FullName));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return Report.None with { Fault = fault.Message };
        }
    }
}
