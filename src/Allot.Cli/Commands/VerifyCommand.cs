using Allot.Bounds;
using Allot.Numerics;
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
        var file = InputFile.Read(path()[0]);
        using JsonDocument document = JsonFile.Parse(file.Name, file.Utf8Text);
        var plan = SavedPlan.Read(file.Name, document.RootElement);
        var check = Verification.Of(
            plan.Model,
            plan.Prices,
            plan.Bound,
            SolveContext.Default with
            {
                Progress = Terminal.Progress,
            }
        );
        if (json.IsSet)
        {
            Terminal.Json(writer =>
            {
                writer.WriteBoolean("valid", check.IsValid);
                writer.WriteNumberOrNull("bound", check.Bound);
                writer.WriteNumber("claimed", plan.Bound);
                writer.WriteString("method", check.Method);
                writer.WriteString("reason", check.Explanation);
            });
        }
        else
        {
            Terminal.Line(
                $"The bound of {plan.Bound:G10} {(check.IsValid ? "holds" : "is NOT supported")}: "
                    + $"{check.Explanation}{(check.Bound is { } found ? $", which gives {found:G10}" : "")}."
            );
        }

        return check.IsValid ? ExitCode.Done : ExitCode.Failed;
    }
}
