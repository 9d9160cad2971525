using System.Text.Json;
using Allot.Planning;
using Allot.Rounding;

namespace Allot;

/// <summary>
/// The LPs and rounding algorithms of Gupta, Krishnaswamy, Molinaro and Ravi, "Approximation Algorithms for Correlated
/// Knapsacks and Non-Martingale Bandits". They take one worker and whole durations. <see cref="Planner"/> earns far more.
/// </summary>
public static class PaperPlanner
{
    /// <summary>Solves one of the paper's LPs.</summary>
    /// <exception cref="AllotException">The LP does not cover the model, or would be too large.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled, since half a solution is none.</exception>
    public static PaperSolution Solve(Model model, PaperRelaxation relaxation, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        return new Paper(new(model), stop: cancellation).SolutionOf(NameOf(relaxation));
    }

    /// <summary>Writes one of the paper's LPs in free MPS format, for any other solver.</summary>
    /// <exception cref="AllotException">The LP does not cover the model, or would be too large.</exception>
    public static void WriteMps(Model model, PaperRelaxation relaxation, TextWriter writer)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(writer);
        MpsWriter.Write(writer, new Paper(new(model)).Program(NameOf(relaxation)));
    }

    /// <summary>Rounds an LP's solution to a plan, which can be followed and saved like any other.</summary>
    /// <param name="model">What to plan.</param>
    /// <param name="policy">Which of the paper's algorithms to use.</param>
    /// <param name="options">Null for the defaults. Its policy plays no part.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="AllotException">The policy does not cover the model, or its LP would be too large.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled, or out of time, before the LP was solved.</exception>
    public static PaperPlan Plan(
        Model model,
        PaperPolicy policy,
        PlanOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        string name = NameOf(policy);
        using var planning = new PlanningRun(new(model), options ?? new(), cancellation);
        RoundedPolicy rounded = new Paper(planning.Instance, stop: planning.Context.Stop).Round(name);
        return new(planning.Evaluate(name, rounded.Policy), rounded.Guarantee!.Value);
    }

    /// <summary>As the command line spells it.</summary>
    private static string NameOf<T>(T choice)
        where T : struct, Enum =>
        JsonNamingPolicy.KebabCaseLower.ConvertName(
            Enum.GetName(choice) ?? throw new ArgumentOutOfRangeException(nameof(choice))
        );
}
