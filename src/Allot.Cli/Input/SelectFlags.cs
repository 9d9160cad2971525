using Allot.Cli.Commands;
using Allot.Cli.Selection;

namespace Allot.Cli.Input;

/// <summary>The flags that make 'plan' print its tests for a test runner.</summary>
internal sealed class SelectFlags(Verb verb)
{
    /// <summary>
    /// A plan spends its last moments on a job that will hardly finish, but a runner would not stop it.
    /// </summary>
    private const double LeastChance = 0.5;

    private readonly Flag runner = verb.Flag(
        "--select",
        "RUNNER",
        "Print the chosen tests as this runner's arguments, a line for each call: pipe them to xargs -L1.",
        "dotnet",
        "go",
        "pytest",
        "lines"
    );
    private readonly Flag rest = verb.Switch("--rest", "With --select, print the tests that were not chosen.");

    public bool IsSet => runner.IsSet;

    public void Check(Flag json)
    {
        if (rest.IsSet && !IsSet)
            throw new AllotException("--rest needs --select, as in --select lines --rest");

        if (runner.Choice is not null && json.IsSet)
            throw new AllotException("--select and --json both say what to print; give one");
    }

    /// <summary>Tests are chosen from their history alone, so the <paramref name="plan"/> is made only for other jobs.</summary>
    public void Print(Model model, Func<Plan> plan, IReadOnlyList<PastRun> history, double? halfLife, Terminal terminal)
    {
        if (model.Jobs.IsDefaultOrEmpty)
            throw new AllotException("--select picks jobs or tests, and this model has arms");

        bool areTests = history.Count > 0 && (model.RewardsFailure || runner.Choice != "lines");
        List<Job> chosen = areTests ? TestsToRun(model, history, halfLife) : Planned(plan());
        List<Job> left = [.. model.Jobs.ExceptBy(chosen.Select(job => job.Name), job => job.Name)];
        (List<Job> jobs, List<Job> others) = rest.IsSet ? (left, chosen) : (chosen, left);
        List<TestName> tests = [.. jobs.Select(TestName.Of).Distinct()];
        List<string> lines = runner.Choice switch
        {
            "dotnet" => [.. DotnetSelection.Calls(tests, terminal.Note).Select(CallLine.Of)],
            "go" => [.. GoSelection.Calls(tests).Select(CallLine.Of)],
            "pytest" =>
            [
                .. PytestSelection.Calls(tests, others.ConvertAll(TestName.Of), terminal.Note).Select(CallLine.Of),
            ],
            _ => jobs.ConvertAll(job => CallLine.OnOneLine(job.Name)),
        };
        terminal.Note(
            $"{(rest.IsSet ? "Left out" : "Chose")} {jobs.Count:N0} of {Show.Count(model.Jobs.Length, "test")}."
        );

        // A runner needs each name as it is, and a person's terminal must not obey what is in one.
        lines.ForEach(line => terminal.Text.WriteLine(terminal.IsWatched ? Terminal.Safe(line) : line));
    }

    private static List<Job> Planned(Plan plan) =>
        [.. plan.Order.Where(run => run.Chance >= LeastChance).Select(run => run.Job).DistinctBy(job => job.Name)];

    /// <summary>Reports do not say when a test was left out, so the one whose last run is oldest has waited longest.</summary>
    private static List<Job> TestsToRun(Model model, IReadOnlyList<PastRun> history, double? halfLife)
    {
        ILookup<string, (int Index, PastRun Item)> runs = history.Index().ToLookup(run => run.Item.Job);
        int LastRow(Job job) => runs[job.Name].Select(run => run.Index).DefaultIfEmpty(-1).Last();
        bool IsMended(Job job) =>
            PytestSelection.IsUncollected(TestName.Of(job))
            && model.Jobs.Any(other =>
                PytestSelection.IsMendedBy(TestName.Of(job), TestName.Of(other)) && LastRow(other) > LastRow(job)
            );
        CandidateTest[] tests =
        [
            .. model
                .Jobs.Where(job => !IsMended(job))
                .OrderBy(LastRow)
                .Select(job => new CandidateTest(
                    job.Name,
                    [.. runs[job.Name].Select(run => run.Item with { Method = null })]
                )
                {
                    Group = job.Group,
                }),
        ];
        var choice = TestChoice.Of(tests, model.Workers * model.Budget, [], halfLife);
        var byName = model.Jobs.ToDictionary(job => job.Name);
        return [.. choice.MustRun.Concat(choice.Others).Select(test => byName[test.Name])];
    }
}
