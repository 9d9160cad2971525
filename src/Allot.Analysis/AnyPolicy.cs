using Allot.Planning;
using Allot.Rounding;

namespace Allot.Analysis;

/// <summary>A plan and, if its policy is the paper's, what the paper promises of it.</summary>
internal sealed record Planned(Plan Plan, RoundedPolicy? Rounded = null);

/// <summary>
/// Plans with a policy that is given by name. It is the one place where the registry's policies and the paper's meet.
/// </summary>
/// <param name="Name">One of <see cref="Names"/>.</param>
/// <param name="Options">How to plan. Its policy is ignored.</param>
/// <param name="Damping">Replaces the constant of a policy of the paper.</param>
internal sealed record AnyPolicy(string Name, PlanOptions Options, double? Damping)
{
    public static string[] Names => [.. PolicyRegistry.Choices.Select(choice => choice.Name), .. Paper.Policies];

    public Planned Plan(Model model, Action<string> note, CancellationToken cancellation)
    {
        using var planning = new PlanningRun(
            new Instance(model),
            Options with
            {
                Policy = PolicyRegistry.Parse(Name) ?? PolicyKind.Exact,
            },
            cancellation
        );
        if (PolicyRegistry.Parse(Name) is not { } kind)
            return ByPaper(planning, note);
        return Damping is null
            ? new(planning.Plan(kind))
            : throw new AllotException(
                $"--damping applies to the paper's policies: {string.Join(", ", Paper.Policies)}"
            );
    }

    private Planned ByPaper(PlanningRun planning, Action<string> note)
    {
        RoundedPolicy rounded;
        try
        {
            planning.Context.Report("Solving the LP", 0);
            rounded = new Paper(planning.Instance, stop: planning.Context.Stop).Round(Name, Damping);
        }
        catch (OperationCanceledException)
        {
            note($"The LP of {Name} was not solved in time, so this is the heuristic's plan.");
            return new(planning.Plan(PolicyKind.Heuristic));
        }

        if (Damping is not null)
            note("--damping replaces the paper's constant, so its guarantee no longer holds.");
        return new(planning.Evaluate(Name, rounded.Policy), rounded);
    }
}
