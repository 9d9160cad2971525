using Allot.Cli.Report;
using Allot.Cli.Views;
using Allot.Rounding;

namespace Allot.Cli.Commands;

internal sealed class PlanCommand : Verb
{
    private readonly InputFlags input;
    private readonly PlanningFlags planning;
    private readonly PaceFlags pace;
    private readonly Flag method;
    private readonly Flag output;
    private readonly Flag budgets;
    private readonly Flag target;
    private readonly Flag json;
    private readonly SelectFlags select;
    private readonly ReportFlag report;

    public PlanCommand()
        : base(
            "plan",
            "Say what to run, when to give up, what that earns, and the most that any strategy could.",
            "allot plan history.csv --jobs jobs.csv --budget 10s --out plan.json"
        )
    {
        input = new(this);
        planning = new(this, input);
        pace = new(this);
        method = Flag(
            "--method",
            "NAME",
            "A method that the jobs can be run with, and that the history lacks. May be repeated."
        );
        output = Flag(
            "--out",
            "FILE",
            "Save the plan; a .csv file gets only the opening order and timeouts, the next split, or the call sheet."
        );
        budgets = Flag("--budgets", "LIST", "Also plan these budgets, as in 1h,2h,4h.");
        target = Flag("--target", "REWARD", "Find the least budgets that earn this on average, and nine times in ten.");
        select = new(this);
        report = new(this);
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        foreach (string path in output.All)
            OutputFile.Check(path, KindOf(path), input.Files);
        report.Check(input.Files);
        double[] listed = [.. budgets.List.Select(text => budgets.ParseAmount(text).Value).Distinct().Order()];
        select.Check(json);
        if (target.IsSet && input.Budget.IsSet)
            throw new AllotException("--target finds the budget, so leave out --budget");
        input.Methods = method.All;
        Problem problem = input.Load(
            Terminal,
            target.Number(0) is not null ? double.NaN
                : listed.Length > 0 ? listed[^1]
                : null
        );

        problem = pace.Apply(problem, Terminal);
        if (listed.Length > 0 || target.IsSet)
            problem.RequireForecast(target.IsSet ? "--target" : "--budgets");

        var planned = new Dictionary<double, Planned>();
        Plan At(Model model) =>
            (
                planned.TryGetValue(model.Budget, out var known)
                    ? known
                    : planned[model.Budget] = planning.Plan(model, Terminal, earlier: problem.Saved)
            ).Plan;
        void Select(Model model) =>
            select.Print(model, () => At(model), problem.Runs, input.Options(Terminal).HalfLife, Terminal);
        if (select.IsSet && !target.IsSet && !output.IsSet && !report.IsSet)
        {
            Select(problem.Model);
            return 0;
        }

        Plan plan = target.Number(0) is { } wanted
            ? BudgetSearch.ForTarget(problem.Model, wanted, At, Terminal.Interruption())
            : At(problem.Model);
        Plan? sure = target.Number(0) is { } needed
            ? BudgetSearch.ForSureTarget(problem.Model, needed, At, Terminal.Interruption())
            : null;
        Plan[] curve = [.. listed.Select(budget => At(problem.Model with { Budget = budget }))];
        RoundedPolicy? rounded = planned[plan.Model.Budget].Rounded;
        var view = PlanView.Of(plan);

        PlanDocument Document()
        {
            PlanDocument figures = view.Document();
            return figures with
            {
                Variants = figures.Variants
                    ?? (problem.IsCounts && !plan.IsPriorOnly ? VariantSummary.Of(plan.Model, plan.Seed) : null),
                Guarantee = rounded is null ? default : DocumentJson.Number(rounded.Guarantee),
                SureBudget = target.IsSet ? DocumentJson.Number(sure?.Model.Budget) : default,
                Budgets = curve.Length > 0 ? BudgetPoint.Curve(curve) : null,
            };
        }

        if (select.IsSet)
            Select(plan.Model);
        else if (json.IsSet)
            Terminal.Json(Document());
        else
            Print(plan, sure, rounded, view, curve);
        foreach (string path in output.All)
            Save(path, plan, view);
        report.Write(
            Terminal,
            new(problem.Source, Document)
            {
                Plan = plan,
                View = view,
                Curve = curve,
                Options = planning.Options(Terminal),
            }
        );
        return ExitCode.Done;
    }

    private void Print(Plan plan, Plan? sure, RoundedPolicy? rounded, PlanView view, Plan[] curve)
    {
        if (target.Number(0) is { } wanted)
        {
            Terminal.Line(
                $"The least budget that is expected to earn {Show.Number(wanted)} is "
                    + $"{Show.Time(plan.Model, plan.Model.Budget)}. "
                    + (
                        sure is null
                            ? "No budget earns that nine times in ten."
                            : $"To earn that nine times in ten takes {Show.Time(plan.Model, sure.Model.Budget)}."
                    )
            );
        }
        Answer.Studied(plan, new(plan, planning.Options(Terminal), Terminal.Interruption())).Print(Terminal.Line);
        if (rounded is not null)
        {
            Terminal.Line(
                $"The paper's guarantee: "
                    + $"{(rounded.Guarantee is { } least ? $"{Show.Number(least)}, which is " : "")}"
                    + $"{rounded.Rule}. The policy draws at random; this is one draw."
            );
        }
        if (Show.Caveat(plan.StopReason) is { } caveat)
            Terminal.Line(caveat);
        if (plan.IsPriorOnly && plan.Model.Split is null)
            return;
        if (curve.Length == 0)
        {
            view.Print(Terminal);
            return;
        }

        var terms = RewardTerms.Of(plan.Model);
        var table = new TextTable(">budget", $">{terms.Noun}", ">bound", ">gap");
        foreach (Plan point in curve)
        {
            table.Add(
                Show.Time(plan.Model, point.Model.Budget),
                Show.Number(point.Value / terms.Divisor),
                Show.Number(point.Bound.Value / terms.Divisor),
                Show.Percent(point.Gap)
            );
        }
        Terminal.Table(table);
    }

    private static FileKind KindOf(string path) =>
        path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) ? FileKind.Order : FileKind.Plan;

    private static void Save(string path, Plan plan, PlanView view)
    {
        if (KindOf(path) == FileKind.Order)
        {
            OutputFile.WriteText(path, FileKind.Order, view.WriteCsv);
        }
        else
        {
            PlanFile.Save(path, plan);
        }
    }
}
