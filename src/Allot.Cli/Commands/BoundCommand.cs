using Allot.Planning;
using Allot.Rounding;
using Allot.Rounding.Programs;

namespace Allot.Cli.Commands;

internal sealed class BoundCommand : Verb
{
    private const string Usual = "time-indexed";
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
        planning = new(this, choosesPolicy: false);
        relaxation = Flag("--relaxation", "R", "The LP to solve.", [Usual, .. Paper.Relaxations]);
        export = Flag("--export", "MPS", "Write the LP to this file.");
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        string name = relaxation.Choice ?? Usual;
        if (export.Text is { } path)
            OutputFile.Check(path, input.Files);
        using var run = new PlanningRun(
            new Instance(input.Load(Terminal).Model),
            planning.Options(Terminal),
            Terminal.Interruption()
        );
        if (export.IsSet)
            Export(run, name);
        if (name == Usual)
            ByPrices(run);
        else
            ByExplicitProgram(run, name);
        return ExitCode.Done;
    }

    private void Export(PlanningRun run, string name)
    {
        LinearProgram program =
            name == Usual ? TimeIndexedProgram.For(run.Instance) : new Paper(run.Instance).Program(name);
        OutputFile.WriteText(export.Text!, writer => MpsWriter.Write(writer, program));
    }

    private void ByPrices(PlanningRun run)
    {
        Bound bound = run.BoundAlone().Priced;
        double least = relaxation.IsSet ? bound.Value : run.BoundAlone().Value;
        TimeGrid? grid = bound.Certificate!.Grid;
        if (json.IsSet)
        {
            Terminal.Json(writer =>
            {
                WriteValue(writer, Usual, bound.Value, least);
                writer.WriteNumber("lower", bound.Lower);
                writer.WriteString("stopReason", Words.Of(bound.StopReason));
                writer.WriteNumber("ticks", grid?.Ticks ?? 0);
                writer.WriteNumber("sweeps", bound.Sweeps);
            });
            return;
        }

        Terminal.Line(
            $"With {Show.Budget(run.Instance.Model)}, no strategy can expect more than "
                + $"{Show.Number(least)}"
                + $"{(least < bound.Value ? ", which is what knowing every true rate would earn" : "")}."
        );
        Terminal.Line(
            $"The LP, with "
                + $"{(grid is { } ticks ? "prices on " + Show.Count(ticks.Ticks, "tick") : "one price for all of time")}"
                + $", lies between {bound.Lower:G7} and {bound.Value:G7}."
        );
        if (Show.Caveat(bound.StopReason) is { } caveat)
            Terminal.Line(caveat);
    }

    private void ByExplicitProgram(PlanningRun run, string name)
    {
        (double objective, double? bound) = new Paper(run.Instance, stop: run.Context.Stop).Relax(name);
        if (json.IsSet)
        {
            Terminal.Json(writer => WriteValue(writer, name, objective, bound));
        }
        else
        {
            Terminal.Line(
                $"The LP '{name}' is worth {objective:G7}"
                    + $"{(bound is { } limit ? $", so no strategy can expect more than {Show.Number(limit)}" : "; on this model it bounds nothing by itself")}"
                    + $"."
            );
        }
    }

    private static void WriteValue(Utf8JsonWriter writer, string name, double objective, double? bound)
    {
        writer.WriteNumberOrNull("bound", bound);
        writer.WriteNumber("objective", objective);
        writer.WriteString("relaxation", name);
    }
}
