using Allot.Planning;

namespace Allot.Cli.Commands;

internal sealed class VerifyCommand : Verb
{
    private readonly Func<string[]> path;
    private readonly Flag json;

    public VerifyCommand()
        : base(
            "verify",
            "Check a saved plan's bound from its prices. Exits 1 if the bound is not supported.",
            "allot verify plan.json"
        )
    {
        path = Positional("PLAN", "A plan saved with --out.", ArgumentArity.ExactlyOne);
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        Plan plan = PlanFile.Load(path()[0]);
        Verification check = plan.Check(Terminal.Progress);
        double claimed = plan.Bound.Value;
        string verdict = check.IsValid ? "holds" : "is NOT supported";
        string found = check.Bound is { } bound ? $", which gives {bound:G10}" : "";
        if (json.IsSet)
            Terminal.Json(new VerifyDocument(check.IsValid, check.Bound, claimed, check.Method, check.Explanation));
        else
            Terminal.Line($"The bound of {claimed:G10} {verdict}: {check.Explanation}{found}.");
        return check.IsValid ? ExitCode.Done : ExitCode.Failed;
    }
}
