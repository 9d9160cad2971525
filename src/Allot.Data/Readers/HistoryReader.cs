namespace Allot.Data.Readers;

/// <summary>
/// Reads past runs. With a <paramref name="cycleColumn"/>, or "file" for a cycle per file, it notes each run's cycle.
/// </summary>
internal sealed class HistoryReader(ReadOptions options, string? cycleColumn) : TableReader(options)
{
    /// <summary>
    /// Runs within this share of the longest were stopped by the same limit, which is enforced a little late.
    /// </summary>
    private const double SameLimit = 0.005;

    /// <summary>So many finished runs at the longest duration, and this share of all, are not chance.</summary>
    private const int LeastPile = 2;
    private const double LeastPileShare = 0.02;

    private readonly SuiteNames suites = new();

    private readonly List<PastRun> runs = [];
    private readonly List<string> cycles = [];
    private readonly HashSet<string> jobs = [];
    private readonly HashSet<string> labels = [];
    private readonly HashSet<string> methods = [];

    /// <summary>The place of each run that its tool has given an identity.</summary>
    private readonly Dictionary<string, int> identified = [];

    /// <summary>By method, where runs have a cost and a time: the seconds of those that finished, and their number.</summary>
    private readonly Dictionary<string, (double Seconds, int Runs)> timed = [];

    private string? methodColumn;

    /// <summary>The advice to give if no run turns out to have a cost.</summary>
    private string otherCosts = "";
    private bool hasMethods;

    public bool IsEmpty => runs.Count == 0;

    public List<PastRun> Runs => IsEmpty ? throw Log.Empty("runs, so the history is empty") : runs;

    /// <summary>What the duration column counts, if it says.</summary>
    public string? Unit { get; private set; }

    /// <inheritdoc cref="Model.MethodSeconds"/>
    public ImmutableDictionary<string, double> MethodSeconds =>
        timed.ToImmutableDictionary(
            each => each.Key,
            each => Beliefs.Digits.Round(each.Value.Seconds / each.Value.Runs)
        );

    /// <summary>Whether it has scores that are more than passes and failures.</summary>
    public bool HasScores { get; private set; }

    /// <summary>A run of a job and method that the history shows both passing and failing, if there is one.</summary>
    public PastRun? PassedAndFailed
    {
        get
        {
            HashSet<(string, string?)> failed =
            [
                .. runs.Where(run => run.Status == RunStatus.Failed).Select(run => (run.Job, run.Method)),
            ];
            int first =
                failed.Count == 0 || Pooling.Length > 0
                    ? -1
                    : runs.FindIndex(run => run.Status == RunStatus.Ok && failed.Contains((run.Job, run.Method)));
            return first < 0 ? null : runs[first];
        }
    }

    protected override string Content =>
        $"{runs.Count:N0} runs of {jobs.Count:N0} jobs{WithMethods} ({Count(RunStatus.Failed):N0} "
        + $"failed, {Count(RunStatus.Timeout):N0} timed out){Pooling}";

    private string WithMethods => !hasMethods ? "" : $" with {methods.Count:N0} methods";

    private string Pooling =>
        !hasMethods && methods.Count > 1
            ? $", pooling {methods.Count} methods (plan with all by --methods {Gaps.Quoted(methodColumn!)}, or pick one "
                + $"by {Gaps.Where(methodColumn!, methods.First())})"
            : "";

    /// <summary>
    /// The runs by cycle: in the order of the cycles' numbers or ISO dates, and otherwise as they first appear.
    /// </summary>
    public List<List<PastRun>> Cycles()
    {
        List<IGrouping<string, PastRun>> groups =
        [
            .. Runs.Zip(cycles).GroupBy(pair => pair.Second, pair => pair.First),
        ];
        bool areNumbers = groups.TrueForAll(cycle => Durations.Parse(cycle.Key) is not null);
        bool areDates = groups.TrueForAll(cycle => cycle.Key is [_, _, _, _, '-', _, _, '-', ..]);
        IEnumerable<IGrouping<string, PastRun>> ordered =
            areNumbers ? groups.OrderBy(cycle => Durations.Parse(cycle.Key))
            : areDates ? groups.OrderBy(cycle => cycle.Key, StringComparer.Ordinal)
            : groups;
        return [.. ordered.Select(cycle => cycle.ToList())];
    }

    protected override void Add(Sample sample, InputFile file)
    {
        Table? implied = ImpliedDurations.TryAdd(sample, Options);
        sample = implied is null ? sample : new(implied);
        Array.ForEach(["start", "end"], role => Find(sample.Table, role));
        Table table = sample.Table;
        int job = RequireJob(sample);
        int duration = CostsOf(
            sample,
            implied is null ? DurationChoice.Find(sample, Options) : table.Header.Length - 1
        );
        int method = MethodOf(sample);
        int cycle =
            cycleColumn is null || (cycleColumn == "file" && Headers.Position(table.Header, "file") < 0)
                ? -1
                : table.Named(cycleColumn, $"--rolling {cycleColumn}");
        var rewards = new ScoreRows(sample, Options);
        bool hasSuites = table.Roles.TryGetValue("suite", out KnownColumn suite);
        int[] keys = hasSuites ? [suite.Position] : [.. JobChoice.Keys(sample, job, Options).Except([method, cycle])];
        Outcomes outcomes = OutcomesOf(
            sample,
            [job, duration, method, cycle, .. keys, .. DurationChoice.Measures(table)],
            rewards
        );
        int[] used = [duration, cycle, table.Find("group", Options), .. outcomes.Positions];
        bool holdsMethods = hasMethods && JobChoice.HoldsMethods(sample, job, method, used, Options, Log);
        string JobOf(string name, Row row) => holdsMethods ? JobChoice.Without(name, row[method]) : name;
        double? passScore = null;
        NumberColumn durations = new(table, duration, Options);
        int clock = (Options.Unit ?? Unit) is null or Model.Seconds ? -1 : DurationChoice.ClockBeside(sample, duration);
        double? clockUnit = clock < 0 ? null : Headers.UnitOf(table.Header[clock]);
        Log.Uses(table, rewards.AreScores ? "score" : "reward", rewards.Column);
        Func<Row, string, string?> groupOf = Grouping.For(table, Options, isAuxiliary: false);
        int identity = table.Roles.TryGetValue("identity", out KnownColumn known) ? known.Position : -1;
        if (Options.GroupBy is null)
            Find(table, "group");
        foreach (Row row in Log.Rows(table))
        {
            if (rewards.TakesProgress(row, (JobOf(row[job], row), hasMethods ? row[method] : null), durations))
            {
                HasScores = true;
                continue;
            }

            if (Ending(table, row, job, outcomes, durations) is not var (cost, status))
                continue;

            string name = Shared(jobs, JobOf(Name(table, row, job), row));
            PastRun run = new(name, cost, status)
            {
                Group = groupOf(row, name) is { } group ? Shared(labels, group) : null,
                Method = hasMethods ? Shared(methods, Name(table, row, method)) : null,
            };
            run = rewards.Completed(run, row);
            if (rewards.AreScores && run.Reward is > 0 and var score)
                HasScores |= (passScore ??= score) != score || run.Status != RunStatus.Ok;
            if (row[identity].Length > 0 && !identified.TryAdd(row[identity], runs.Count))
            {
                runs[identified[row[identity]]] = run;
                Log.Note("runs that a retry logged again, counted once");
                continue;
            }

            runs.Add(run);
            if (
                clock >= 0
                && status != RunStatus.Timeout
                && DurationChoice.SecondsOf(row[clock], clockUnit) is { } seconds
            )
            {
                (double sum, int count) = timed.GetValueOrDefault(run.Method ?? "");
                timed[run.Method ?? ""] = (sum + seconds, count + 1);
            }

            if (cycleColumn is not null)
                cycles.Add(cycle < 0 ? table.Source : Shared(labels, Name(table, row, cycle)));
            if (method >= 0)
                methods.Add(row[method]);
            if (SuiteOf(row, keys) is { } own && (hasSuites || own.Length > 0))
                suites.Add(runs.Count - 1, runs[^1], Shared(labels, own), hasSuites ? table.Source : null);
        }

        if (cycleColumn is null)
            runs.AddRange(rewards.Unended());
        if (runs.TrueForAll(run => double.IsNaN(run.Duration)))
            otherCosts = Gaps.OrName(table, "duration", Options);
    }

    protected override void Finish()
    {
        int priced = runs.Count(run => !double.IsNaN(run.Duration));
        double longest = runs.Count == 0 ? 0 : runs.Max(run => run.Duration);
        List<PastRun> pile = runs.FindAll(run =>
            run.Status != RunStatus.Timeout && run.Duration >= longest * (1 - SameLimit)
        );

        // Methods that never cost anything else have a fixed price.
        HashSet<string?> dearest = [.. pile.Select(run => run.Method)];
        bool isPrice = pile.Count == runs.Count(run => !double.IsNaN(run.Duration) && dearest.Contains(run.Method));
        if (priced < runs.Count)
            PriceTheRest(priced);
        if (suites.Qualify(runs) is > 0 and var shared)
        {
            Log.Note("names that several suites share, told apart by their suite", shared);
            jobs.Clear();
            jobs.UnionWith(runs.Select(run => run.Job));
        }

        if (pile.Count >= Math.Max(LeastPile, LeastPileShare * runs.Count) && !isPrice && Options.Cutoff is null)
        {
            Log.Remark(
                $"{pile.Count:N0} finished runs share the largest duration, "
                    + $"{longest:G6}: if that is a limit or a penalty, give the limit with --cutoff"
            );
        }
    }

    private static string? SuiteOf(Row row, int[] keys) =>
        keys switch
        {
            [] => null,
            [var only] => row[only],
            _ => string.Join(SuiteNames.Separator, keys.Select(key => row[key]).Where(cell => cell.Length > 0)),
        };

    /// <summary>Leaving out the runs that have no cost would change the pass rate, since they are mostly failures.</summary>
    private void PriceTheRest(int priced)
    {
        if (priced == 0)
        {
            throw new AllotException(
                $"{Source}: no run has a readable cost or duration in {Headers.List([.. Columns["duration"]])}; fill those in{otherCosts}"
            );
        }

        Dictionary<TKey, double> Medians<TKey>(Func<PastRun, TKey> keyOf)
            where TKey : notnull =>
            runs.Where(run => !double.IsNaN(run.Duration))
                .GroupBy(keyOf, run => run.Duration)
                .ToDictionary(alike => alike.Key, alike => alike.Order().ElementAt(alike.Count() / 2));
        var byOutcome = Medians(run => (run.Method, run.Status));
        var byMethod = Medians(run => run.Method ?? "");
        double usual = Medians(_ => 0)[0];
        for (int place = 0; place < runs.Count; place++)
        {
            if (runs[place] is { Duration: double.NaN } run)
            {
                runs[place] = run with
                {
                    Duration = byOutcome.GetValueOrDefault(
                        (run.Method, run.Status),
                        byMethod.GetValueOrDefault(run.Method ?? "", usual)
                    ),
                };
            }
        }

        Log.Note("runs with no readable cost or duration, given the median of their like", runs.Count - priced);
    }

    /// <summary>Takes a column for the costs, if its unit is that of the budget and of the files before it.</summary>
    private int CostsOf(Sample sample, int column)
    {
        Table table = sample.Table;
        string? unit = column >= 0 ? CostUnits.Of(sample, column) : throw table.Missing("duration", Options);
        CostUnits.Require(table, column, unit, Options.Unit);
        if (!CostUnits.Agree(unit, Unit))
        {
            throw new AllotException(
                $"{table.Source}: its runs count {CostUnits.Name(unit!)}, but those of the files before it {CostUnits.Name(Unit!)}; give one kind at a time"
            );
        }

        Unit = Unit is null or CostChoice.Unnamed ? unit ?? Unit : Unit;
        return Log.Uses(table, "duration", column);
    }

    private Outcomes OutcomesOf(Sample sample, int[] used, ScoreRows rewards)
    {
        var outcomes = new Outcomes(sample, Options, used, Log.Remark);
        foreach (int column in outcomes.Positions)
            Log.Uses(sample.Table, "status", column);
        if (outcomes.Positions.Length == 0 && !rewards.AreScores)
        {
            Log.Remark(
                $"there is no status column, "
                    + $"so every run{(Options.Cutoff is null ? "" : " under the cutoff")} counts as ok"
            );
        }

        return outcomes;
    }

    private int MethodOf(Sample sample)
    {
        Table table = sample.Table;
        hasMethods = Options.Methods is not null || Options.Wide || Options.Columns.ContainsKey("method");
        int method =
            Options.Methods is { } named && !Options.Wide
                ? table.Named(named, $"--methods {named}")
                : table.Find("method", Options);
        hasMethods |= method >= 0 && (Options.WantsMethods || HistoryAppender.IsOwn(sample));
        methodColumn = method < 0 ? methodColumn : table.Header[method];
        return hasMethods ? Log.Uses(table, "method", method) : method;
    }

    /// <summary>How long a row's run took and how it ended, with NaN for a cost that a program left out. Null, with a note, for a row that is no run.</summary>
    private (double Seconds, RunStatus Status)? Ending(
        Table table,
        Row row,
        int job,
        Outcomes outcomes,
        NumberColumn durations
    )
    {
        if (table.IsMachineWritten && row[job].Length == 0)
        {
            Log.Note("rows that name no job left out");
            return null;
        }

        if (outcomes.Of(row) is not { } status)
        {
            Log.Note("skipped or unfinished runs left out");
            return null;
        }

        bool isUntimedTimeout = status == RunStatus.Timeout && durations.IsBlank(row);
        if (Options.Cutoff is { } cutoff && (isUntimedTimeout || durations.TrySeconds(row) >= cutoff))
            return (cutoff, RunStatus.Timeout);
        if (!table.IsMachineWritten || durations.TrySeconds(row) is >= 0 and < double.PositiveInfinity)
            return (durations.Seconds(row), status);
        if (!outcomes.Positions.Any(column => StatusWords.IsCalledOff(row[column])))
            return (double.NaN, status);

        Log.Note("runs that were called off before they had a duration left out");
        return null;
    }

    private int Count(RunStatus status) => runs.Count(run => run.Status == status);

    /// <summary>One string for all rows that repeat a name, which is most of a long history's memory.</summary>
    private static string Shared(HashSet<string> known, string text)
    {
        if (!known.TryGetValue(text, out string? first))
            known.Add(first = text);
        return first;
    }
}
