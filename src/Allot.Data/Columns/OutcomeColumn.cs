namespace Allot.Data.Columns;

/// <summary>One column that speaks of how runs ended. Its header says what its numbers and truth values mean.</summary>
internal sealed class OutcomeColumn(Sample sample, int position, OutcomeColumn.Sense sense, ReadOptions options)
{
    private static readonly Dictionary<string, Sense> Senses = new (Sense Sense, string Headers)[]
    {
        (Sense.Words, "status runstatus result outcome verdict state conclusion answer terminationreason"),
        (Sense.ExitCode, "exitcode exitstatus exitval returncode retcode exit rc"),
        (Sense.Success, "passed pass success successful solved ok resolved succeeded correct finished"),
        (Sense.Failure, "failed failure failures fails error errors crashed memout oom"),
        (Sense.Timeout, "timedout timeout timeouts censored killed"),
        (Sense.Signal, "signal"),
        (Sense.Skip, "skipped"),
    }
        .SelectMany(group => group.Headers.Split(' '), (group, header) => (header, group.Sense))
        .ToDictionary();

    private readonly Dictionary<string, Verdict> seen = [];

    public enum Sense
    {
        Words,
        ExitCode,
        Success,
        Failure,

        /// <summary>An error's text, which is blank where there was none.</summary>
        Message,
        Timeout,
        Signal,
        Skip,
    }

    public int Position => position;

    public Sense Kind => sense;

    /// <summary>Whether it is none of the usual columns, and was found among the other fields.</summary>
    public bool IsGrade => sense == Sense.Success && SenseOf(sample.Table.Header[position]) is null;

    /// <summary>The main column, whatever it is called.</summary>
    public static OutcomeColumn Named(Sample sample, int position, ReadOptions options)
    {
        string header = sample.Table.Header[position];
        Sense sense = SenseOf(header)
            ?? SenseOf(Headers.Leaf(header))
            ?? (UnusedOutcomes.IsGrade(header) ? Sense.Success : Sense.Words);
        return new(sample, position, HoldsMessages(sample, position) ? Sense.Message : sense, options);
    }

    /// <summary>Whether a column is named for errors, and has text in some rows and nothing in the others.</summary>
    public static bool HoldsMessages(Sample sample, int column) =>
        Headers.WordsOf(sample.Table.Header[column]).Any(word => word is "error" or "exception")
        && sample.Cells(column) is [_, ..] cells
        && cells.Length < sample.Rows.Length
        && cells.All(cell => Sample.Number(cell) is null && StatusWords.Truth(cell) is null);

    /// <summary>Whether it says more of a good run than that it ended.</summary>
    public bool TellsOfSuccess() => sense == Sense.Success || sample.Rows.Any(row => Of(row) == Verdict.Succeeded);

    /// <summary>
    /// A blank status is an omission, while a blank among errors or timeouts means that there was none.
    /// </summary>
    public bool MarksOnlyTrouble =>
        sense is Sense.Failure or Sense.Message or Sense.Timeout or Sense.Signal or Sense.Skip;

    /// <summary>
    /// Takes "is_solved" for "solved", and "solver_status" for "status". Null for a header that is about something
    /// else.
    /// </summary>
    public static Sense? SenseOf(string header)
    {
        string[] words = Headers.WordsOf(header);
        string name = string.Concat(words is ["is" or "has" or "was" or "num" or "n", _, ..] ? words[1..] : words);
        return Senses.TryGetValue(name, out Sense known) ? known
            : words is ["job" or "task" or "test" or "solver" or "final", "status" or "result" or "state" or "outcome"]
                ? Sense.Words
            : null;
    }

    /// <summary>
    /// Whether cells are what the header promises: a "result" may be a measurement, and a "timeout" a limit.
    /// </summary>
    public bool SpeaksIn(string[] cells, string header) =>
        sense switch
        {
            _ when cells.Any(cell => StatusWords.Given(cell, options) is not null) => true,
            Sense.Words => cells.Any(cell => StatusWords.Of(cell) != Verdict.Unknown)
                || (Headers.Plain(header) is "result" or "outcome" or "verdict" && AreLabels(cells)),
            Sense.ExitCode or Sense.Signal => true,
            _ => cells.All(cell => Read(cell) != Verdict.Unknown),
        };

    public Verdict Of(Row row)
    {
        if (!seen.TryGetValue(row[position], out Verdict verdict))
            seen[row[position]] = verdict = Read(row[position]);
        return verdict;
    }

    /// <summary>Words, rather than numbers or formulas.</summary>
    private static bool AreLabels(string[] cells) =>
        cells.Length > 0 && cells.All(cell => cell.All(letter => char.IsLetter(letter) || letter is ' ' or '-' or '_'));

    private Verdict Read(string cell)
    {
        if (StatusWords.Given(cell, options) is { } given)
            return given;
        if (NumberColumn.IsMissing(cell) || cell == Readers.ScoreRows.Progress)
            return Verdict.Silent;

        // Slurm writes an exit code and a signal, as in 1:0.
        return (sense, StatusWords.Whole(cell.Split(':')[0])) switch
        {
            (Sense.ExitCode, { } code) => StatusWords.OfExitCode(code),
            (Sense.Signal, { } signal) => signal == 0 ? Verdict.Silent : Verdict.Killed,
            (Sense.Failure, > 1) => Verdict.Failed,
            (Sense.Message, _) => StatusWords.Of(cell) == Verdict.TimedOut ? Verdict.TimedOut : Verdict.Failed,
            _ => StatusWords.Truth(cell) is { } truth ? OfTruth(truth) : StatusWords.Of(cell),
        };
    }

    private Verdict OfTruth(bool truth) =>
        options.Statuses.FirstOrDefault(pair => StatusWords.Truth(pair.Key) == !truth).Value is { } opposite
        && sense is Sense.Words
        && sample
            .Cells(position)
            .All(cell => StatusWords.Truth(cell) is not null || StatusWords.Of(cell) != Verdict.Unknown)
            ? (opposite == "ok" ? Verdict.Failed : Verdict.Succeeded)
            : sense switch
            {
                Sense.Success => truth ? Verdict.Succeeded : Verdict.Failed,
                Sense.Failure => truth ? Verdict.Failed : Verdict.Ended,
                Sense.Timeout => truth ? Verdict.TimedOut : Verdict.Ended,
                Sense.Skip => truth ? Verdict.Skipped : Verdict.Ended,
                _ => Verdict.Unknown,
            };
}
