using Allot.Cli.Commands;
using Allot.Data.Columns;
using Allot.Data.Tables;

namespace Allot.Cli.Input;

/// <summary>INPUT and the flags that shape it into a model. What a file is follows from its content.</summary>
internal sealed class InputFlags(Verb verb)
{
    private readonly Func<string[]> paths = verb.Positional(
        "INPUT",
        "A model, a saved plan, or history files and folders; - for standard input.",
        ArgumentArity.ZeroOrMore
    );

    public Flag Budget { get; } =
        verb.Flag(
            "--budget",
            "TIME",
            "The time that each worker has (90s, 1h30m, 01:30:00), or one pot for all ($20, 2e6 tokens)."
        );

    public Flag Workers { get; } = verb.Flag("--workers", "N", "The number of identical workers.").Also("-j");

    private Flag Interrupt { get; } =
        verb.Flag("--interrupt", "MODE", "What may be done to a running job.", Words.Interrupts);

    private Flag Tries { get; } =
        verb.Flag(
            "--tries",
            "N",
            "How often a method may be tried on a job; METHOD=N for one method. May be repeated."
        );

    private Flag Keep { get; } =
        verb.Flag(
            "--keep",
            "WHICH",
            "The reward that a job pays: its first, or the best score of its attempts.",
            Words.Keeps
        );

    private Flag Enough { get; } =
        verb.Flag("--enough", "SCORE", "Where jobs keep their best, one is done once it has this score.");

    private Flag Cost { get; } =
        verb.Flag(
            "--cost",
            "AMOUNT",
            "With no history, what an attempt usually costs; METHOD=AMOUNT for one method. May be repeated."
        );

    private Flag PassRate { get; } =
        verb.Flag(
            "--pass-rate",
            "SHARE",
            "With no history, a guess of how often an attempt passes; METHOD=SHARE for one method. May be repeated."
        );

    private Flag Exploits { get; } = verb.Flag("--exploits", "K", "How many arms may be cashed in.");

    private Flag Jobs { get; } =
        verb.Flag(
            "--jobs",
            "FILE",
            "The work to plan: a table with job, and optionally group, count, weight, command. Or a folder, or several files."
        );

    private Flag SkipDone { get; } = verb.Switch("--skip-done", "Leave out the jobs that the history has finished.");

    private Flag Skip { get; } = verb.Flag("--skip", "FILE", "Leave out the jobs or leads that this file lists.");

    private Flag Without { get; } =
        verb.Flag("--without", "METHOD", "Leave this method or variant out. May be repeated.");

    private Flag Features { get; } =
        verb.Flag(
            "--features",
            "FILE",
            "What is known of each job before it runs: job, and columns of numbers or categories."
        );
    private Flag Reward { get; } = verb.Flag("--reward", "STATUS", "The status that pays.", "ok", "failed");

    private Flag HalfLife { get; } =
        verb.Flag("--half-life", "RUNS", "Count a run half after this many later runs of the same job.");

    private Flag Minimize { get; } =
        verb.Switch("--minimize", "Lower values of the learning curves, or fewer successes, are better.");

    private Flag Maximize { get; } = verb.Switch("--maximize", "Higher values of the learning curves are better.");

    private Flag Candidates { get; } =
        verb.Flag(
            "--candidates",
            "N",
            $"The trials to choose among ({ModelLoader.DefaultCandidates}), or the copies of each arm of "
                + $"a transition table (1)."
        );

    private Flag Steps { get; } =
        verb.Flag("--steps", "N", "The steps of a whole trial. With it, tuning needs no history.");

    private Flag Batch { get; } =
        verb.Flag("--batch", "N", "The trials of an A/B test that pass before the next look, or the calls of a day.");

    private Flag Split { get; } = verb.Switch("--split", "Share each batch among the variants.");

    private Flag MinShare { get; } =
        verb.Flag(
            "--min-share",
            "SHARE",
            "The least share of every batch; VARIANT=SHARE for one variant. May be repeated."
        );

    private Flag Rate { get; } =
        verb.Flag("--rate", "RATE", "The usual rate, for a forecast before there are any counts.");

    private Flag Won { get; } =
        verb.Flag("--won", "STAGE", "A stage that wins a lead; STAGE=VALUE says what that is worth. May be repeated.");

    private Flag Lost { get; } = verb.Flag("--lost", "STAGE", "A stage that loses a lead. May be repeated.");

    public Flag Threads { get; } = verb.Flag("--threads", "N", "The most threads to use. Answers do not depend on it.");

    public ReadingFlags Reading { get; } = new(verb);

    /// <summary>The methods that a command names itself.</summary>
    public string[] Methods { get; set; } = [];

    /// <inheritdoc cref="LoadOptions.OnlyNamedMethodsRun"/>
    public bool OnlyNamedMethodsRun { get; set; }

    /// <inheritdoc cref="LoadOptions.HasGrowingHistory"/>
    public bool HasGrowingHistory { get; set; }

    public string[] Paths => paths();

    /// <summary>Every file that is read, so that none is overwritten.</summary>
    public IEnumerable<string?> Files => [.. Paths, .. Jobs.All, Features.Text, Skip.Text];

    public bool ChangesModel =>
        Budget.IsSet
        || Workers.IsSet
        || Interrupt.IsSet
        || Exploits.IsSet
        || Tries.IsSet
        || Without.IsSet
        || Keep.IsSet
        || Enough.IsSet;

    private string? Unit => Budget.Text is { } text ? Amount.Parse(text)?.Unit : null;

    public MetricGoal Goal =>
        Minimize.IsSet && Maximize.IsSet ? throw new AllotException("give --minimize or --maximize, not both")
        : Minimize.IsSet ? MetricGoal.Minimize
        : Maximize.IsSet ? MetricGoal.Maximize
        : MetricGoal.None;

    /// <summary>The options but for the budget, which a backtest may give as a share.</summary>
    public LoadOptions Options(Terminal terminal) =>
        new()
        {
            Workers = Workers.Whole(1, Limits.Workers),
            Interrupt = (Allot.Interrupt?)Interrupt.ChoiceIndex,
            Tries = Tries.ForAll(TriesOf),
            TriesByMethod = Tries.ByName(TriesOf),
            Keep = (Allot.Keep?)Keep.ChoiceIndex,
            Enough = Enough.Number(0),
            Exploits = Exploits.Whole(0),
            Jobs = Jobs.Text,
            JobFiles = Jobs.All is [_, _, ..] files ? files : [],
            Features = Features.Text,
            MethodsWithoutHistory = Methods,
            OnlyNamedMethodsRun = OnlyNamedMethodsRun,
            NamesCommands = verb is RunCommand,
            HasGrowingHistory = HasGrowingHistory,
            Without = Without.All,
            SkipsDone = SkipDone.IsSet,
            Skip = Skip.Text,
            UsualCost = Cost.ForAll(text => InUnitOfBudget(Cost, text)),
            UsualCostByMethod = Cost.ByName(text => InUnitOfBudget(Cost, text)),
            PassRate = PassRate.ForAll(PassRate.ParseShare),
            PassRateByMethod = PassRate.ByName(PassRate.ParseShare),
            Reward = (RunStatus?)Reward.ChoiceIndex,
            HalfLife = HalfLife.Number(0.01),
            Goal = Goal,
            Candidates = Candidates.Whole(1),
            Steps = Steps.Whole(1),
            Batch = Batch.Whole(1, Limits.Batch),
            Split = Split.IsSet,
            MinShare = MinShare.ForAll(MinShare.ParseShare),
            MinShareByVariant = MinShare.ByName(MinShare.ParseShare),
            Rate = Rate.Text is { } rate ? Rate.ParseShare(rate) : null,
            Won = WonStages(),
            Lost = Lost.All,
            Threads = Threads.Whole(1),
            Unit = Unit,
            Reading = Reading.Options,
            Note = terminal.Note,
        };

    public double InUnitOfBudget(Flag flag, string text) =>
        flag.ParseAmount(text) is var amount && CostUnits.Agree(amount.Unit, Unit)
            ? amount.Value
            : throw flag.Fault(text, $"is not in the unit of --budget {Budget.Text}");

    public ModelLoader Loader(Terminal terminal) =>
        new(Options(terminal) with { Budget = Budget.Text is { } text ? Budget.ParseAmount(text).Value : null });

    /// <summary>
    /// The model, with the flags applied. <paramref name="budget"/> stands in if neither they nor the file give one;
    /// NaN lets it stay open. A path equal to <paramref name="mayBeMissing"/> is a history that the run is about to
    /// begin.
    /// </summary>
    public Problem Load(Terminal terminal, double? budget = null, string? mayBeMissing = null)
    {
        HasGrowingHistory = Paths.Contains(mayBeMissing);
        ModelLoader loader = Loader(terminal);
        string[] given = [.. Paths.Where(path => path != mayBeMissing || File.Exists(path) || !Jobs.IsSet)];
        string command = verb.Command.Name;
        return given.Length > 0 || Jobs.IsSet || Steps.IsSet ? Load(loader, given, budget)
            : Goal != MetricGoal.None
                ? throw new AllotException("tuning with no history needs the length of a whole trial, as in --steps 50")
            : throw new AllotException(
                $"{command} needs an INPUT: a model, a history or a saved plan (see 'allot {command} --help')"
            );
    }

    private Problem Load(ModelLoader loader, string[] given, double? budget)
    {
        try
        {
            return loader.Load(given, budget);
        }
        catch (AllotException fault)
            when (fault.Remedy == Remedy.NotATable && !Jobs.IsSet && loader.Wanted is null && given.Length > 0)
        {
            string jobs =
                given is [var only] ? only
                : Path.GetDirectoryName(given[0]) is [_, ..] folder ? folder
                : "FOLDER";
            throw new AllotException(
                $"{fault.Message}\nIf these are the jobs, and no history, give them as --jobs {Gaps.Quoted(jobs)}"
            );
        }
    }

    private Dictionary<string, double?> WonStages()
    {
        Dictionary<string, double?> stages = Won.ByName<double?>(text => Won.ParseAmount(text).Value);
        foreach (string name in Won.All.Where(text => !text.Contains('=', StringComparison.Ordinal)))
            stages.TryAdd(name, null);
        return stages;
    }

    private int TriesOf(string text) => (int)Tries.ParseWhole(text, 1, Limits.Tries);
}
