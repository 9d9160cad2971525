using Allot.Cli.Commands;
using Allot.Episodes;
using Allot.Planning;
using Allot.Rounding;

namespace Allot.Cli.Input;

/// <summary>
/// The flags that steer planning, and the one place where the library's policies and the paper's meet.
/// </summary>
internal sealed class PlanningFlags(Verb verb, bool choosesPolicy = true)
{
    /// <summary>Seconds: as good as no limit, and within what a TimeSpan can hold.</summary>
    private const double LongestLimit = 1e9;

    private readonly Flag? policy = choosesPolicy
        ? verb.Flag(
            "--policy",
            "P",
            "The policy.",
            [.. PolicyRegistry.Choices.Select(choice => choice.Name), .. Paper.Policies]
        )
        : null;
    private readonly Flag damping = verb.Flag(
        "--damping",
        "D",
        "Divide the LP's probabilities by this instead of the paper's 4, 8 or 24. The guarantee is then gone."
    );
    private readonly Flag seed = verb.Flag("--seed", "N", "Fixes every random draw. The default is 0.");
    private readonly Flag timeLimit = verb.Flag(
        "--time-limit",
        "TIME",
        "Settle for the best plan and bound so far after this long."
    );
    private readonly Flag threads = verb.Flag(
        "--threads",
        "N",
        "The most threads to use. Answers do not depend on it."
    );

    public string? Policy => policy?.Choice;

    public double? Damping => damping.Number(1);

    public bool ChangesPlan => Policy is not null || seed.IsSet || damping.IsSet;

    public static PolicySettings? Restore(StoredPolicy stored) => Paper.Read(stored);

    public PlanOptions Options(Terminal terminal) =>
        new()
        {
            Policy = PolicyRegistry.Parse(Policy ?? "auto") ?? PolicyKind.Auto,
            Seed = seed.Text is { } text ? seed.ParseWhole(text, long.MinValue, long.MaxValue) : 0,
            TimeLimit = timeLimit.Duration is { } seconds
                ? TimeSpan.FromSeconds(Math.Min(seconds, LongestLimit))
                : null,
            Threads = threads.Whole(1),
            Progress = terminal.Progress,
        };

    public (Plan Plan, RoundedPolicy? Rounded) Plan(
        Model model,
        Terminal terminal,
        TimeSpan? usualTimeLimit = null,
        SavedPlan? earlier = null
    )
    {
        PlanOptions options = Options(terminal);
        options = options with
        {
            TimeLimit = options.TimeLimit ?? usualTimeLimit,
            Seed = seed.IsSet ? options.Seed : earlier?.Seed ?? 0,
        };

        // A saved plan keeps its policy, unless that was only what 'auto' happened to pick.
        string name = Policy ?? (earlier?.PolicyName is null or "exact" or "heuristic" ? "auto" : earlier.PolicyName);
        using var planning = new PlanningRun(new Instance(model), options, terminal.Interruption());
        if (PolicyRegistry.Parse(name) is not { } kind)
            return PlanByPaper(planning, name, terminal);
        return damping.IsSet
            ? throw new AllotException(
                $"--damping applies to the paper's policies: {string.Join(", ", Paper.Policies)}"
            )
            : (planning.Plan(kind), null);
    }

    private (Plan, RoundedPolicy?) PlanByPaper(PlanningRun planning, string name, Terminal terminal)
    {
        RoundedPolicy rounded;
        try
        {
            planning.Context.Report("Solving the LP", 0);
            rounded = new Paper(planning.Instance, stop: planning.Context.Stop).Round(name, Damping);
        }
        catch (OperationCanceledException)
        {
            terminal.Note($"The LP of {name} was not solved in time, so this is the heuristic's plan.");
            return (planning.Plan(PolicyKind.Heuristic), null);
        }

        if (damping.IsSet)
            terminal.Note("--damping replaces the paper's constant, so its guarantee no longer holds.");
        return (planning.Evaluate(name, rounded.Policy), rounded);
    }
}
