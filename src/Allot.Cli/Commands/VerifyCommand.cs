using Allot.Planning;

namespace Allot.Cli.Commands;

internal sealed class VerifyCommand : Verb
{
    private readonly Func<string[]> path;
    private readonly Flag json;

    public VerifyCommand()
        : base(
            "verify",
            "Check a saved plan's bound from its prices. Exits 1 if that, or a claim to be optimal, is not supported.",
            "allot verify plan.json"
        )
    {
        path = Positional("PLAN", "A plan saved with --out.", ArgumentArity.ExactlyOne);
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        SavedPlan saved = PlanFile.Read(path()[0]);
        Plan plan = saved.Open();
        Verification check = plan.Check(Terminal.Progress);
        string? contradiction = check is { IsValid: true, Bound: { } proved }
            ? plan.Contradiction(saved.ClaimsOptimal, proved)
            : null;
        bool isValid = check.IsValid && contradiction is null;
        if (json.IsSet)
        {
            Terminal.Json(
                new VerifyDocument(
                    isValid,
                    check.Bound,
                    double.IsNaN(plan.Bound.Value) ? null : plan.Bound.Value,
                    check.Method,
                    contradiction ?? check.Explanation
                )
            );
        }
        else if (double.IsNaN(plan.Bound.Value))
        {
            Terminal.Line($"There is nothing to check: {check.Explanation}.");
        }
        else
        {
            Print(plan, check, contradiction);
        }

        return isValid ? ExitCode.Done : ExitCode.Failed;
    }

    private void Print(Plan plan, Verification check, string? contradiction)
    {
        string verdict = check.IsValid ? "holds" : "is NOT supported";
        string found = check.Bound is { } bound ? $", which gives {bound:G10}" : "";
        Terminal.Line($"The bound of {plan.Bound.Value:G10} {verdict}: {check.Explanation}{found}.");
        Terminal.Line(
            contradiction is not null
                ? $"The plan's other figures are NOT supported: {contradiction}."
                : $"The value of {plan.Value:G10} is not checked{(plan.IsOptimal ? ", and the plan is optimal only if it is right" : "")}; planning again recomputes it."
        );
    }
}
