using Allot.Cli.Report;
using Allot.Rounding;

namespace Allot.Cli.Commands;

internal sealed class CompareCommand : Verb
{
    private readonly InputFlags input;
    private readonly PlanningFlags planning;
    private readonly ReportFlag report;
    private readonly Flag json;

    public CompareCommand()
        : base(
            "compare",
            "Show every policy and bound that applies, side by side.",
            "allot compare jobs.json --budget 15"
        )
    {
        input = new(this);
        planning = new(this, input, choosesPolicy: false);
        report = new(this);
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        report.Check(input.Files);
        Problem problem = input.Load(Terminal);
        problem.RequireForecast("compare");
        var comparison = new Comparison(
            problem.Model,
            planning.Options(Terminal),
            planning.Damping,
            Terminal.Interruption()
        );
        if (json.IsSet)
            Terminal.Json(Document(comparison));
        else
            Print(comparison);
        report.Write(
            Terminal,
            new(problem.Source, () => Document(comparison))
            {
                Plan = comparison.Policies[0].Plan,
                Rivals = [.. comparison.Policies.Skip(1).Select(entry => entry.Plan)],
                Options = planning.Options(Terminal),
            }
        );
        return ExitCode.Done;
    }

    private static CompareDocument Document(Comparison comparison) =>
        new(
            [.. comparison.Policies.Select(planned => new ComparedPolicy(planned))],
            [
                .. comparison.Bounds.Select(entry => new ComparedBound(
                    entry.Name,
                    entry.Value.Bound,
                    entry.Value.Objective
                )),
            ],
            [.. comparison.Skipped.Select(entry => new LeftOut(entry.Name, entry.Reason))]
        );

    private void Print(Comparison comparison)
    {
        new Answer(comparison.Policies[0].Plan).Print(Terminal.Line);
        var policies = new TextTable("policy", ">expected ± simulation error", ">of best bound", "guarantee");
        foreach (
            (Plan plan, RoundedPolicy? rounded) in comparison.Policies.OrderByDescending(entry => entry.Plan.Value)
        )
        {
            policies.Add(
                plan.Policy,
                Show.Value(plan),
                Show.Percent(comparison.BestBound > 0 ? plan.Value / comparison.BestBound : 1),
                rounded?.Guarantee is { } least
                    ? $"{Show.Number(least)} ({rounded.Rule})"
                    : rounded?.Rule ?? (plan.IsOptimal ? "optimal" : "")
            );
        }

        var bounds = new TextTable("relaxation", ">LP value", ">bound");
        foreach ((string name, RelaxedValue value) in comparison.Bounds)
        {
            bounds.Add(
                name,
                Show.Number(value.Objective),
                value.Bound is { } bound ? Show.Number(bound) : "none alone"
            );
        }
        Terminal.Table(policies);
        Terminal.Table(bounds);
        Terminal.Line();
        foreach (var skipped in comparison.Skipped.GroupBy(entry => entry.Reason, entry => entry.Name))
            Terminal.Line($"Left out {string.Join(", ", skipped)}: {skipped.Key}.");
    }
}
