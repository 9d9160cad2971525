using Allot.Planning;
using Allot.Rounding;
using Allot.Rounding.Programs;

namespace Allot.Analysis;

/// <summary>One model's bounds by name: the price solver's, and the paper's explicit LPs.</summary>
internal sealed class Relaxations(Model model, PlanOptions options, CancellationToken cancellation) : IDisposable
{
    public const string ByPrices = "time-indexed";

    private readonly PlanningRun run = new(new Instance(model), options, cancellation);

    public static string[] Names => [ByPrices, .. Paper.Relaxations];

    public Bound Bound => run.BoundAlone();

    public RelaxedValue Solve(string name) => new Paper(run.Instance, stop: run.Context.Stop).Relax(name);

    public LinearProgram Program(string name) =>
        name == ByPrices ? TimeIndexedProgram.For(run.Instance) : new Paper(run.Instance).Program(name);

    public void Dispose() => run.Dispose();
}
