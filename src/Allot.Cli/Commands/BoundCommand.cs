using Allot.Rounding;
using Allot.Rounding.Programs;

namespace Allot.Cli.Commands;

internal sealed class BoundCommand : Verb
{
    private readonly InputFlags input;
    private readonly PlanningFlags planning;
    private readonly Flag relaxation;
    private readonly Flag export;
    private readonly Flag json;

    public BoundCommand()
        : base(
            "bound",
            "Prove a limit on what any strategy can expect to earn.",
            "allot bound funnel.json --budget 100"
        )
    {
        input = new(this);
        planning = new(this, input, choosesPolicy: false);
        relaxation = Flag("--relaxation", "R", "The LP to solve.", Relaxations.Names);
        export = Flag("--export", "MPS", "Write the LP to this file.");
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        string name = relaxation.Choice ?? Relaxations.ByPrices;
        if (export.Text is { } target)
            OutputFile.Check(target, FileKind.Program, input.Files);
        Problem problem = input.Load(Terminal);
        problem.RequireForecast("bound");
        Model model = problem.Model;
        using var relaxations = new Relaxations(model, planning.Options(Terminal), Terminal.Interruption());
        if (export.Text is { } path && relaxations.Program(name) is var program)
            OutputFile.WriteText(path, FileKind.Program, writer => MpsWriter.Write(writer, program));

        if (name == Relaxations.ByPrices)
            PrintPriced(model, relaxations.Bound);
        else
            PrintExplicit(name, relaxations.Solve(name));
        return ExitCode.Done;
    }

    private void PrintPriced(Model model, Bound tightest)
    {
        Bound bound = tightest.Priced;
        double least = relaxation.IsSet ? bound.Value : tightest.Value;
        if (json.IsSet)
        {
            Terminal.Json(
                new BoundDocument(least, bound.Value, Relaxations.ByPrices)
                {
                    Lower = bound.Lower,
                    StopReason = Words.Of(bound.StopReason),
                    Ticks = bound.Ticks ?? 0,
                    Sweeps = bound.Sweeps,
                }
            );
            return;
        }

        string source = least < bound.Value ? ", which is what knowing every true rate would earn" : "";
        string prices = bound.Ticks is { } ticks
            ? $"prices on {Show.Count(ticks, "tick")}"
            : "one price for all of time";
        Terminal.Line($"With {Show.Budget(model)}, no strategy can expect more than {Show.Number(least)}{source}.");
        Terminal.Line($"The LP, with {prices}, lies between {bound.Lower:G7} and {bound.Value:G7}.");
        if (Show.Caveat(bound.StopReason) is { } caveat)
            Terminal.Line(caveat);
    }

    private void PrintExplicit(string name, RelaxedValue value)
    {
        string meaning = value.Bound is { } limit
            ? $", so no strategy can expect more than {Show.Number(limit)}"
            : "; on this model it bounds nothing by itself";
        if (json.IsSet)
            Terminal.Json(new BoundDocument(value.Bound, value.Objective, name));
        else
            Terminal.Line($"The LP '{name}' is worth {value.Objective:G7}{meaning}.");
    }
}
