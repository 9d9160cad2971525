using System.Text.Json;
using Allot.Beliefs;
using Allot.Beliefs.Curves;
using Allot.Data.Journals;
using Allot.Data.Json;
using Allot.Data.Readers;
using Allot.Numerics;

namespace Allot.Data.Loading;

/// <summary>Turns files into a model. What a file is follows from its content.</summary>
internal sealed class ModelLoader(LoadOptions options)
{
    /// <summary>A usual size for a random search.</summary>
    public const int DefaultCandidates = 100;

    /// <summary>What the user says of a method that has no history.</summary>
    public Guess GuessOf(string method) =>
        new(
            options.UsualCostByMethod.TryGetValue(method, out double cost) ? cost : options.UsualCost,
            options.PassRateByMethod.TryGetValue(method, out double rate) ? rate : options.PassRate
        );

    /// <summary>The jobs that were left out because the history has finished them.</summary>
    private string[] skipped = [];

    /// <summary>Whether a history that has been read has scores of which only the best would count.</summary>
    private bool hasScores;

    /// <inheritdoc cref="ReadOptions.Wanted"/>
    public TableKind? Wanted =>
        options.Won.Count + options.Lost.Count > 0 ? TableKind.Contacts
        : options.Split || options.Rate is not null ? TableKind.Counts
        : options.Goal != MetricGoal.None || options.Steps is not null ? TableKind.Curves
        : options.Batch is not null ? TableKind.Counts
        : null;

    private Keep Keep => options.Keep ?? (hasScores && options.Reward != RunStatus.Failed ? Keep.Best : Keep.First);

    private ReadOptions Reading =>
        options.Reading with
        {
            Goal = options.Goal,
            KeepsBest = options.Keep == Keep.Best,
            Unit = options.Unit,
            WantsMethods =
                options.MethodsWithoutHistory.Count + options.Without.Count + options.UsualCostByMethod.Count > 0,
            ListedJobs = options.Jobs is null ? null : () => WorkList!.Work.Select(item => item.Name).ToHashSet(),
            Wanted = Wanted,
        };

    private WorkListReader? WorkList =>
        field ??=
            options.Jobs is not { } path ? null
            : options.JobFiles.Count > 0 ? WorkListReader.OfFiles("--jobs", "files", options.JobFiles, options.Reading)
            : Directory.Exists(path)
                ? WorkListReader.OfFiles(path, "a folder", InputFolder.Files(path), options.Reading)
            : WorkListReader.Read(InputFile.Read(path, options.Reading.Encoding), options.Reading);

    private FitOptions Fit =>
        new(options.Reward == RunStatus.Failed, options.HalfLife)
        {
            HasTries = options.Tries > 1 || options.TriesByMethod.Values.Any(tries => tries > 1),
            KeepsBest = Keep == Keep.Best,
            AddedMethods = options.MethodsWithoutHistory,
        };

    public static AllotException NoBudget(string source) =>
        new($"{source}: no budget is given; add one, as in --budget 2h");

    /// <summary>
    /// With no <paramref name="paths"/>, the listed jobs get a broad prior. <paramref name="budget"/> stands in if
    /// neither the options nor the file give one; NaN lets it stay open.
    /// </summary>
    public Problem Load(IReadOnlyList<string> paths, double? budget = null)
    {
        Problem problem = (paths.Count == 0 ? null : LoadFiles(paths))
            ?? (
                options.Jobs is null && options.Steps is not null
                    ? new(OfCurves(null), "new trials")
                    : WithoutHistory(
                        options.Budget ?? budget,
                        isHistoryEmpty: paths.Count > 0 || options.HasGrowingHistory
                    )
            );
        double total = double.IsNaN(problem.Model.Budget)
            ? budget ?? throw NoBudget(problem.Source)
            : problem.Model.Budget;
        return problem with
        {
            Model = problem.Model with { Budget = total, IsBudgetBare = IsBare(problem) },
            Skipped = skipped,
        };
    }

    private bool IsBare(Problem problem) =>
        !problem.Model.IsPot
        && (options.Budget is null ? problem.Model.IsBudgetBare || problem.Model.Unit is null : options.Unit is null);

    /// <summary>Reads tables, or else finds the one file that is a model or plan.</summary>
    public (TableReader? Table, InputFile? Document) Open(IReadOnlyList<string> files)
    {
        try
        {
            if (files is not [var path] || Directory.Exists(path))
                return (ReadTables(files), null);
            var only = InputFile.Read(path, options.Reading.Encoding);
            return JsonFile.IsDocument(only) ? (null, only) : (TableReader.Read([only], Reading), null);
        }
        catch (OutOfMemoryException)
        {
            throw new AllotException(
                $"{files[0]}: there is not enough memory to read it; keep only the recent runs, or the columns that are needed"
            );
        }
    }

    public TableReader ReadTables(IEnumerable<string> files, string? cycleColumn = null) =>
        TableReader.Read(files, Reading, cycleColumn);

    public List<WorkItem>? ReadWork()
    {
        if (WorkList is { } reader)
            options.Note?.Invoke(reader.Summary);
        return WorkList?.Work;
    }

    /// <summary>
    /// How to fit the <paramref name="planned"/> jobs to a history, with any features that are known of them.
    /// </summary>
    public FitOptions FitFor(IEnumerable<string> planned, IEnumerable<PastRun> history) =>
        Fit with
        {
            Features = FeatureLoader.Load(
                options,
                [.. planned.Distinct()],
                [.. history.Select(run => run.Job).Distinct()]
            ),
        };

    /// <summary>A model of fitted jobs, but for the jobs.</summary>
    public Model JobSettings(double budget, HistoryReader? history = null)
    {
        string unit = options.Unit ?? history?.Unit ?? Model.Seconds;
        return WithSettings(
            new()
            {
                Budget = budget,
                Unit = unit,
                MethodSeconds = history?.MethodSeconds ?? [],
                Tries = options.Tries ?? 1,
                Keep = Keep,
                RewardsFailure = Fit.RewardsFailure,
            }
        );
    }

    public Model ModelOf(TableReader table) =>
        table switch
        {
            CurveReader curves => OfCurves(curves),
            HistoryReader history => Override(
                MethodLoader.Choose(OfHistory(Admit(history)), options, history.Source, isFitted: true)
            ),
            ContactReader log => Override(
                FunnelLoader.OfOpenLeads(
                    Admit(log),
                    ReadLeads(log, options.Jobs),
                    ReadLeads(log, options.Skip),
                    options
                )
            ),
            _ => Override(OfArms(Admit(table))),
        };

    /// <summary>Refuses the flags that do not apply to a table.</summary>
    public T Admit<T>(T table)
        where T : TableReader
    {
        FlagScopes.Check(options, FlagScopes.KindOf(table.Kind), table.Source);
        hasScores |= table is HistoryReader { HasScores: true };
        return table;
    }

    /// <summary>
    /// New trials, which are like those to be replayed, if there are any. The history may be missing.
    /// </summary>
    public Model OfCurves(CurveReader? history, LearningCurves? replayed = null)
    {
        FlagScopes.Check(
            options,
            history is null && replayed is null ? InputKinds.Trials : InputKinds.Curves,
            history?.Source ?? "new trials"
        );
        List<LearningCurves> tasks = history?.Tasks() ?? [];
        MetricGoal goal = replayed?.Goal ?? history?.Goal ?? options.Goal;
        if (goal == MetricGoal.None)
            throw new AllotException("say whether lower or higher values are better with --minimize or --maximize");

        if (history is not null)
        {
            options.Note?.Invoke(
                history.Summary + (tasks.Count > 1 ? $" They are taken as {tasks.Count:N0} tasks." : "")
            );
        }

        double[]? rungs =
            options.Steps is { } steps ? Rungs.Of(steps)
            : replayed is null ? null
            : Rungs.Of(replayed);
        MarkovArm trials = CurveFit.Fit(
            tasks,
            rungs,
            goal,
            options.Candidates ?? DefaultCandidates,
            Hardware.Of(options.Threads)
        );
        return Override(
            new()
            {
                Budget = double.NaN,
                Arms = [trials],
                Exploits = 1,
            }
        );
    }

    /// <summary>A list of leads may head its columns as the <paramref name="log"/> does.</summary>
    private List<WorkItem>? ReadLeads(ContactReader log, string? path)
    {
        if (path is null)
            return null;

        string Heading(string role) => log.Columns.GetValueOrDefault(role)?[0] ?? role;
        var columns = new Dictionary<string, string>
        {
            ["job"] = Heading("lead"),
            ["group"] = Heading("group"),
            ["weight"] = Heading("value"),
        };
        var reader = WorkListReader.Read(
            InputFile.Read(path, options.Reading.Encoding),
            options.Reading with
            {
                Columns = columns,
                IsListToSkip = path == options.Skip,
            },
            usualWeight: double.NaN
        );
        options.Note?.Invoke(reader.Summary);
        return reader.Work;
    }

    private Model OfHistory(HistoryReader history)
    {
        List<PastRun> runs = history.Runs;
        options.Note?.Invoke(history.Summary);
        if (Fit.KeepsBest && options.Keep is null)
        {
            options.Note?.Invoke(
                "It has scores, so a job keeps its best. With --keep first, a job would end at its first score above 0."
            );
        }

        if (Fit is { HasTries: false, RewardsFailure: false } && history.PassedAndFailed is { } both)
        {
            options.Note?.Invoke(
                $"'{both.Job}' both passed and failed{(both.Method is null ? "" : $" with {both.Method}")}. If a job may be tried again, say how often with --tries."
            );
        }

        List<WorkItem>? work = ReadWork();
        if (options.SkipsDone || options.Skip is not null)
            work = Unskipped(work ?? [.. runs.Select(run => run.Job).Distinct().Select(name => new WorkItem(name))]);
        work = options.SkipsDone ? Undone(work!, history) : work;
        var fit = FittedJobs.Of(
            runs,
            work,
            FitFor(work?.Select(item => item.Name) ?? runs.Select(run => run.Job), runs),
            Hardware.Of(options.Threads)
        );
        Model model = fit.In(JobSettings(double.NaN, history));
        if (options.Features is not null)
            options.Note?.Invoke(FeatureLoader.Findings(fit, model.IsPot));
        if (fit.Unseen > 0)
        {
            options.Note?.Invoke(
                $"{fit.Unseen:N0} of the {work!.Count:N0} listed jobs have no past run, and are judged "
                    + $"by similar names, their group and all runs."
            );
        }
        return model;
    }

    private List<WorkItem> Unskipped(List<WorkItem> listed)
    {
        if (options.Skip is not { } path)
            return listed;

        List<WorkItem> unwanted = WorkListReader
            .Read(InputFile.Read(path, options.Reading.Encoding), options.Reading with { IsListToSkip = true })
            .Work;
        List<WorkItem> kept = [.. listed.ExceptBy(unwanted.Select(item => item.Name), item => item.Name)];
        options.Note?.Invoke($"Skipping {listed.Count - kept.Count:N0} of {listed.Count:N0} jobs, which {path} lists.");
        return kept.Count > 0
            ? kept
            : throw new AllotException($"{path} lists all the jobs, so nothing is left to plan", Remedy.NoWork);
    }

    private List<WorkItem> Undone(List<WorkItem> listed, HistoryReader history)
    {
        HashSet<string> done =
        [
            .. history
                .Runs.Where(run =>
                    Fit.KeepsBest && options.Enough is { } enough ? run.Score >= enough : run.Status == RunStatus.Ok
                )
                .Select(run => run.Job),
        ];
        skipped = [.. listed.Select(item => item.Name).Where(done.Contains)];
        if (skipped.Length == listed.Count)
        {
            throw new AllotException(
                $"{history.Source} has finished all {listed.Count:N0} jobs, so nothing is left to plan",
                Remedy.NoWork
            );
        }

        options.Note?.Invoke(
            $"Skipping {skipped.Length:N0} of {listed.Count:N0} jobs, which the history has finished."
        );
        return listed.FindAll(item => !done.Contains(item.Name));
    }

    private Model OfArms(TableReader table)
    {
        options.Note?.Invoke(table.Summary);
        return table is CountsReader counts
            ? CountsLoader.Of(counts, options)
            : new() { Budget = double.NaN, Arms = ((TransitionReader)table).Arms(options.Candidates ?? 1) };
    }

    /// <summary>Null for a history that has no rows yet, beside a list of jobs.</summary>
    private Problem? LoadFiles(IReadOnlyList<string> files)
    {
        (TableReader? table, InputFile? document) = Open(files);
        return table switch
        {
            null => LoadDocument(document!),
            HistoryReader { HasRows: false } when options.Jobs is not null => null,
            HistoryReader history => new(ModelOf(table), table.Source, IsFitted: true) { Runs = history.Runs },
            _ => new(ModelOf(table), table.Source) { IsCounts = table is CountsReader },
        };
    }

    public Problem LoadDocument(InputFile only)
    {
        if (only.IsEncodingGuessed)
            options.Note?.Invoke($"Read {only.Name}{only.EncodingNote}.");
        using JsonDocument document = JsonFile.Parse(only.Name, only.Utf8Text);
        Model Chosen(Model model)
        {
            FlagScopes.Check(options, model.Jobs.IsEmpty ? InputKinds.ArmModel : InputKinds.JobModel, only.Name);
            return MethodLoader.Choose(model, options, only.Name, isFitted: false);
        }

        if (!SavedPlan.Recognises(document.RootElement))
            return new(Chosen(ModelReader.Read(only.Name, document.RootElement, Override)), only.Name);

        var saved = SavedPlan.Read(only.Name, document.RootElement);
        return new(Chosen(Override(saved.Model)), only.Name, saved, JournalFile.Hash(only.Bytes));
    }

    private Problem WithoutHistory(double? budget, bool isHistoryEmpty)
    {
        FlagScopes.Check(
            options with
            {
                HasGrowingHistory = isHistoryEmpty,
            },
            InputKinds.List,
            options.Jobs ?? "the input"
        );
        List<WorkItem> work = Unskipped(
            ReadWork()
                ?? throw new AllotException("there is nothing to load; name a model, a history or a list of jobs")
        );

        double seconds = budget >= 0 ? budget.Value : throw NoBudget(options.Jobs!);
        options.Note?.Invoke(
            "There is no history, so every job gets a broad prior, and a run learns from its first results."
        );
        Model settings = JobSettings(seconds);
        string[] named =
        [
            .. options
                .MethodsWithoutHistory.Union(options.UsualCostByMethod.Keys)
                .Union(options.PassRateByMethod.Keys)
                .Union(options.TriesByMethod.Keys),
        ];
        if (
            !isHistoryEmpty
            && WorkList!
                .IdleFlags.Concat(options.Without.Except(named).Select(method => $"--without {method}"))
                .FirstOrDefault()
                is { } idle
        )
        {
            throw new AllotException($"{options.Jobs}: {idle} matches nothing in it; leave it out");
        }

        string[] methods = [.. named.Except(options.Without)];
        return new(
            WithTries(
                BroadPrior
                    .Of(work, settings, methods, GuessOf, FitFor(work.Select(item => item.Name), []).Features)
                    .In(settings)
            ),
            options.Jobs!,
            IsFitted: true
        );
    }

    /// <summary>Once its methods are known, a model gets tries for all of them if some have their own.</summary>
    public Model WithTries(Model model)
    {
        if (options.TriesByMethod.Count == 0)
            return options.Tries is { } tries ? model with { Tries = tries, TriesByMethod = [] } : model;

        return model with
        {
            Tries = 1,
            TriesByMethod = model
                .Methods.ToImmutableDictionary(method => method, method => options.Tries ?? model.TriesOf(method))
                .SetItems(options.TriesByMethod),
        };
    }

    public Model Override(Model model) =>
        WithTries(WithSettings(model)) with
        {
            Budget = options.Budget ?? model.Budget,
            Unit = options.Unit ?? model.Unit,
        };

    private Model WithSettings(Model model) =>
        model with
        {
            Workers = options.Workers ?? model.Workers,
            Interrupt = options.Interrupt ?? model.Interrupt,
            Exploits = options.Exploits ?? model.Exploits,
            Keep = options.Keep ?? model.Keep,
            Enough = options.Enough ?? model.Enough,
        };
}
