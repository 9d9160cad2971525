using Allot.Analysis.Backtests;
using Allot.Beliefs.Curves;
using Allot.Cli.Report;
using Allot.Data.Readers;
using Allot.Planning;

namespace Allot.Cli.Commands;

internal sealed class BacktestCommand : Verb
{
    private readonly InputFlags input;
    private readonly PlanningFlags planning;
    private readonly ReportFlag report;
    private readonly Flag actual;
    private readonly Flag rolling;
    private readonly Flag json;

    public BacktestCommand()
        : base(
            "backtest",
            "Plan real runs from the history alone, or from nothing, then replay them. "
                + "--budget may be a share of their time, such as 10%.",
            "allot backtest history.csv --actual actual.csv --budget 10s"
        )
    {
        input = new(this);
        planning = new(this, input);
        actual = Flag("--actual", "RUNS", "What the runs really did, in the history's form. May be repeated.");
        rolling = Flag(
            "--rolling",
            "COLUMN",
            "Replay cycle by cycle, each on only the earlier ones; 'file' makes each file a cycle."
        );
        report = new(this);
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        report.Check([.. input.Files, .. actual.All]);
        if (!actual.IsSet && (input.Paths.Length == 0 || !rolling.IsSet))
        {
            throw new AllotException(
                "backtest needs --actual RUNS, or a history and --rolling COLUMN (see 'allot backtest --help')"
            );
        }
        input.HasGrowingHistory = input.Paths.Length == 0 || rolling.IsSet;
        LoadOptions options = input.Options(Terminal);
        var loader = new ModelLoader(options with { Reading = options.Reading with { TakesManyTests = true } });
        TableReader? history =
            input.Paths.Length == 0 ? null : loader.ReadTables(input.Paths, actual.IsSet ? null : rolling.Text);
        TableReader? later = actual.IsSet ? loader.ReadTables(actual.All, rolling.Text) : null;
        string source = (history ?? later!).Source;
        if (!input.Budget.IsSet)
            throw ModelLoader.NoBudget(source);
        if (options.Skip is not null || options.SkipsDone || (options.Batch is not null && later is ContactReader))
        {
            throw new AllotException(
                $"{source}: a replay takes all the work at once; leave out {(options.Skip is not null ? "--skip" : options.SkipsDone ? "--skip-done" : "--batch")}"
            );
        }

        BacktestResult result = (history, later) switch
        {
            (HistoryReader or null, HistoryReader or null) => OfJobs(
                loader,
                (HistoryReader?)history,
                (HistoryReader?)later
            ),
            (CurveReader or null, CurveReader curves) when !rolling.IsSet => OfCurves((CurveReader?)history, curves),
            (ContactReader log, ContactReader next) when !rolling.IsSet => OfLeads(log, next),
            (null, ContactReader) or (ContactReader, null) => throw new AllotException(
                $"{source}: a log of contacts is replayed after an earlier one; give both, as in: allot backtest earlier.csv --actual later.csv"
            ),
            (null, CountsReader tests) when options.Split => OfTests(tests, options),
            (_, CountsReader) => throw new AllotException(
                $"{source}: A/B tests are replayed from their first batch; give only --actual, with --batch and --split"
            ),
            _ => throw new AllotException(
                $"{source}: backtest takes a history of runs or, with --actual, learning curves or a log of contacts, "
                    + $"and both files must be of the same kind"
            ),
        };

        if (json.IsSet)
            Terminal.Json(BacktestDocument.Of(result));
        else
            Print(result);
        report.Write(
            Terminal,
            new(source, () => BacktestDocument.Of(result))
            {
                Plan = result.Plan,
                Realised = result,
                Options = planning.Options(Terminal),
            }
        );
        return ExitCode.Done;
    }

    private BacktestResult OfJobs(ModelLoader loader, HistoryReader? history, HistoryReader? later)
    {
        foreach (HistoryReader table in new[] { history, later }.OfType<HistoryReader>())
            loader.Admit(table);
        string budget = input.Budget.Text!;
        double amount = input.Budget.ParseAmount(budget.TrimEnd('%')).Value;
        List<PastRun> past = history?.Runs ?? [];
        List<PastRun> runs = later?.Runs ?? [];
        if (history is not null)
            Terminal.Note(history.Summary);
        if (later is not null)
            Terminal.Note(later.Summary);
        if (PolicyRegistry.Parse(planning.Policy ?? "auto") is null)
        {
            throw new AllotException(
                $"policy '{planning.Policy}' needs whole-number durations, which a fitted model does not "
                    + $"have; use --policy heuristic"
            );
        }
        var backtest = new JobBacktest(
            total => loader.JobSettings(budget.EndsWith('%') ? total * amount / 100 : amount, history ?? later),
            loader.FitFor((later ?? history!).Runs.Select(run => run.Job), rolling.IsSet ? [.. past, .. runs] : past),
            loader.ReadWork(),
            planning.Options(Terminal)
        )
        {
            WithTries = loader.WithTries,
            GuessOf = loader.GuessOf,
        };
        return rolling.IsSet
            ? backtest.Rolling(later is null ? [] : past, (later ?? history!).Cycles(), Terminal.Interruption())
            : backtest.Once(past, runs, Terminal.Interruption());
    }

    private BacktestResult OfCurves(CurveReader? history, CurveReader later)
    {
        LearningCurves curves = later.Curves();
        Model model = input.Loader(Terminal).OfCurves(history, curves);
        Terminal.Note(later.Summary);
        return model.Exploits < 1
            ? throw new AllotException("--exploits must be 1 or more for learning curves")
            : CurveBacktest.Run(planning.Plan(model, Terminal).Plan, curves);
    }

    private BacktestResult OfLeads(ContactReader log, ContactReader later)
    {
        ModelLoader loader = input.Loader(Terminal);
        LoadOptions options = input.Options(Terminal);
        if (options.Jobs is not null)
            throw new AllotException("a replay calls the leads of --actual; leave out --jobs");
        (Model model, var courses) = FunnelLoader.OfReplay(loader.Admit(log), later, options);
        return new FunnelBacktest(planning.Plan(loader.Override(model), Terminal).Plan, courses).Run();
    }

    private BacktestResult OfTests(CountsReader tests, LoadOptions options)
    {
        tests.RequireVariants();
        if (tests.HasAmounts)
        {
            throw new AllotException(
                $"{tests.Source}: a replay counts successes, and not their amounts; leave out --column reward"
            );
        }

        Terminal.Note(tests.Summary);
        ModelLoader loader = input.Loader(Terminal);
        loader.Admit(tests);
        (Model, double[]) Replayed(Dictionary<string, VariantCounts> test)
        {
            Model model = loader.Override(CountsLoader.New([.. test.Keys], options, tests.Source));
            double RateOf(Arm arm) =>
                test[arm.Name].Trials > 0
                    ? test[arm.Name].Successes / test[arm.Name].Trials
                    : throw new AllotException(
                        $"{tests.Source}: '{arm.Name}' has no trials, so it has no rate to replay"
                    );
            return (model, [.. model.Arms.Select(RateOf)]);
        }

        return SplitBacktest.Run([.. tests.Tests.Select(Replayed)], planning.Options(Terminal));
    }

    private static string Expectation(BacktestResult result)
    {
        if (result.IsPriorOnly)
            return "";

        RewardTerms terms = result.Plan is { } plan ? RewardTerms.Of(plan.Model) : RewardTerms.Plain;
        return $", where it expected {terms.Amount(result.Predicted)}{terms.Range(result.Range!.Value)}";
    }

    private void Print(BacktestResult result)
    {
        string Shown(double amount) =>
            Show.Number(amount / (result.Plan is { } own ? RewardTerms.Of(own.Model).Divisor : 1));
        Terminal.Line(
            result.Regret is { } regret
                ? $"Over {result.Rounds:N0} sets of candidates, the plan ended {Show.Number(regret)} from "
                    + $"the best value in the set, on average."
                : $"{(rolling.IsSet ? $"Over {Show.Count(result.Rounds, "cycle")}, the" : "The")} plan "
                    + $"got {Shown(result.Reward)} on the real runs{Expectation(result)}."
        );
        var table = new TextTable(
            "strategy",
            result.Regret is not null ? ">regret"
                : result.Plan is { } plan ? $">{RewardTerms.Of(plan.Model).Noun}"
                : ">reward"
        );
        table.Add("this plan", Shown(result.Regret ?? result.Reward));
        foreach (Baseline baseline in result.Baselines)
            table.Add(baseline.Label, Shown(baseline.Value));
        Terminal.Table(table);
    }
}
