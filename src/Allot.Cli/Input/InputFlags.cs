using Allot.Beliefs;
using Allot.Cli.Commands;
using Allot.Data.Readers;
using Allot.Numerics;
using Allot.Running.Journals;

namespace Allot.Cli.Input;

/// <summary>
/// What the user gave to work on. <paramref name="Saved"/> is set for a plan file, and <paramref name="PlanHash"/> is
/// then that file's hash.
/// </summary>
internal sealed record Problem(
    Model Model,
    string Source,
    SavedPlan? Saved = null,
    string? PlanHash = null,
    bool IsFitted = false
);

/// <summary>INPUT and the flags that shape it into a model. What a file is follows from its content.</summary>
internal sealed class InputFlags(Verb verb)
{
    /// <summary>A usual size for a random search.</summary>
    private const int DefaultCandidates = 100;

    private readonly Func<string[]> paths = verb.Positional(
        "INPUT",
        "A model, a saved plan, or history files and folders; - for standard input.",
        ArgumentArity.ZeroOrMore
    );

    public Flag Budget { get; } =
        verb.Flag("--budget", "TIME", "The time that each worker has: 90, 90s, 1h30m or 01:30:00.");

    public Flag Workers { get; } = verb.Flag("--workers", "N", "The number of identical workers.");

    private Flag Interrupt { get; } =
        verb.Flag("--interrupt", "MODE", "What may be done to a running job.", Words.Interrupts);

    private Flag Exploits { get; } = verb.Flag("--exploits", "K", "How many arms may be cashed in.");

    private Flag Jobs { get; } =
        verb.Flag("--jobs", "FILE", "The work to plan: job, and optionally group, count, weight, command.");

    private Flag Reward { get; } = verb.Flag("--reward", "STATUS", "The status that pays.", "ok", "failed");

    private Flag HalfLife { get; } =
        verb.Flag("--half-life", "RUNS", "Count a run half after this many later runs of the same job.");

    private Flag Minimize { get; } = verb.Switch("--minimize", "Lower values of the learning curves are better.");

    private Flag Maximize { get; } = verb.Switch("--maximize", "Higher values of the learning curves are better.");

    private Flag Candidates { get; } =
        verb.Flag(
            "--candidates",
            "N",
            $"The trials to choose among ({DefaultCandidates}), or the copies of each arm of a transition table (1)."
        );

    private Flag Batch { get; } = verb.Flag("--batch", "N", "The trials in one play of an A/B variant.");

    public ReadingFlags Reading { get; } = new(verb);

    public string[] Paths => paths();

    /// <summary>Every file that is read, so that none is overwritten.</summary>
    public IEnumerable<string?> Files => [.. Paths, Jobs.Text];

    public bool ChangesModel => Budget.IsSet || Workers.IsSet || Interrupt.IsSet || Exploits.IsSet;

    public FitOptions Fit => new(Reward.Choice == "failed", HalfLife.Number(0.01));

    public MetricGoal Goal =>
        Minimize.IsSet && Maximize.IsSet ? throw new AllotException("give --minimize or --maximize, not both")
        : Minimize.IsSet ? MetricGoal.Minimize
        : Maximize.IsSet ? MetricGoal.Maximize
        : MetricGoal.None;

    /// <summary>
    /// The model, with the flags applied. <paramref name="budget"/> stands in if neither they nor the file give one;
    /// NaN lets it stay open. A path equal to <paramref name="mayBeMissing"/> is a history that the run is about to
    /// begin.
    /// </summary>
    public Problem Load(Terminal terminal, double? budget = null, string? mayBeMissing = null)
    {
        string[] given = [.. Paths.Where(path => path != mayBeMissing || File.Exists(path) || !Jobs.IsSet)];
        _ = Override(new() { Budget = 0 });
        Problem problem =
            given.Length == 0 ? WithoutHistory(terminal, Budget.Duration ?? budget) : LoadFiles(terminal, given);
        double total = double.IsNaN(problem.Model.Budget)
            ? budget ?? throw NoBudget(problem.Source)
            : problem.Model.Budget;
        return problem with { Model = problem.Model with { Budget = total } };
    }

    public TableReader ReadTables(IEnumerable<string> files, string? cycleColumn = null) =>
        TableReader.Read(InputFile.ReadAll(files, Reading.Options.Encoding), Reading.Options, cycleColumn);

    public List<WorkItem>? ReadWork(Terminal terminal)
    {
        if (Jobs.Text is not { } path)
            return null;
        var reader = WorkListReader.Read(InputFile.Read(path, Reading.Options.Encoding), Reading.Options);
        terminal.Note(reader.Summary);
        return reader.Work;
    }

    /// <summary>A model of fitted jobs, but for the jobs.</summary>
    public Model JobSettings(double budget) =>
        WithSettings(
            new()
            {
                Budget = budget,
                InSeconds = true,
                RewardsFailure = Fit.RewardsFailure,
            }
        );

    public Model ModelOf(TableReader table, Terminal terminal)
    {
        if (table is HistoryReader history)
        {
            Refuse(table.Source, "a history of runs", Minimize, Maximize, Candidates, Batch);
            List<PastRun> runs = history.Runs;
            terminal.Note(table.Summary);
            List<WorkItem>? work = ReadWork(terminal);
            var fit = new HistoryFit(runs, work, Fit, Hardware.All);
            if (fit.Unseen > 0)
            {
                terminal.Note(
                    $"{fit.Unseen:N0} of the {work!.Count:N0} listed jobs have no past run, and are "
                        + $"judged by similar names, their group and all runs."
                );
            }
            return Override(JobSettings(double.NaN) with { Jobs = fit.Jobs() });
        }

        Refuse(table.Source, "a table of arms", Jobs, Reward, HalfLife);
        int? copies = Candidates.Whole(1);
        ImmutableArray<Arm> arms = table switch
        {
            CurveReader curves => [CurveFit.Fit(curves.Curves(Goal), copies ?? DefaultCandidates)],
            CountsReader counts => counts.Arms(Batch.Whole(1, Limits.Batch) ?? 1),
            _ => ((TransitionReader)table).Arms(copies ?? 1),
        };
        terminal.Note(table.Summary);
        return Override(
            new()
            {
                Budget = double.NaN,
                Arms = arms,
                Exploits = table is CurveReader ? 1 : 0,
            }
        );
    }

    public static AllotException NoBudget(string source) =>
        new($"{source}: no budget is given; add one, as in --budget 2h");

    private Problem LoadFiles(Terminal terminal, string[] files)
    {
        InputFile? only =
            files is [var path] && !Directory.Exists(path) ? InputFile.Read(path, Reading.Options.Encoding) : null;
        if (only is null || !JsonFile.IsDocument(only))
        {
            TableReader table = only is null ? ReadTables(files) : TableReader.Read([only], Reading.Options);
            return new(ModelOf(table, terminal), table.Source, IsFitted: table is HistoryReader);
        }

        Refuse(only.Name, "a model or plan", Jobs, Reward, HalfLife, Minimize, Maximize, Candidates, Batch);
        using JsonDocument document = JsonFile.Parse(only.Name, only.Utf8Text);
        if (!SavedPlan.Recognises(document.RootElement))
            return new(ModelReader.Read(only.Name, document.RootElement, Override), only.Name);
        var saved = SavedPlan.Read(only.Name, document.RootElement);
        return new(Override(saved.Model), only.Name, saved, JournalFile.Hash(only.Bytes));
    }

    private Problem WithoutHistory(Terminal terminal, double? budget)
    {
        List<WorkItem> work = ReadWork(terminal)
            ?? throw new AllotException(
                $"{verb.Command.Name} needs an INPUT: "
                    + $"a model, a history or a saved plan (see 'allot {verb.Command.Name} --help')"
            );
        double seconds = budget >= 0 ? budget.Value : throw NoBudget(Jobs.Text!);
        terminal.Note(
            "There is no history, so every job gets a broad prior: one in five never finishes, and the "
                + "rest take from a ten-thousandth of the budget to all of it."
        );
        return new(
            JobSettings(seconds) with
            {
                Jobs = Fitter.WithoutHistory(work, seconds),
            },
            Jobs.Text!,
            IsFitted: true
        );
    }

    private Model Override(Model model) =>
        WithSettings(model) with
        {
            Budget = Budget.Duration ?? model.Budget,
            InSeconds =
                model.InSeconds
                || (Budget.Text is { } text && !double.TryParse(text, CultureInfo.InvariantCulture, out _)),
        };

    private Model WithSettings(Model model) =>
        model with
        {
            Workers = Workers.Whole(1, Limits.Workers) ?? model.Workers,
            Interrupt = (Allot.Interrupt?)Interrupt.ChoiceIndex ?? model.Interrupt,
            Exploits = Exploits.Whole(0) ?? model.Exploits,
        };

    private static void Refuse(string source, string kind, params Flag[] flags)
    {
        if (Array.Find(flags, flag => flag.IsSet) is { } flag)
            throw new AllotException($"{source}: {flag.Name} does not apply to {kind}; leave it out");
    }
}
