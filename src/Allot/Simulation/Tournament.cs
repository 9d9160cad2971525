namespace Allot.Simulation;

/// <summary>What a policy earned in a comparison, and the standard error of that.</summary>
internal readonly record struct Entrant(Policy Policy, double Value, double Error);

/// <summary>
/// Compares policies on the same runs: all in a short heat, and the best few in a final if that left doubt.
/// </summary>
internal sealed class Tournament(Instance instance, ControlVariate? variate, SolveContext context)
{
    /// <summary>Steps for each policy in a final, and the share of that in a heat.</summary>
    private const double FinalWork = 4e6;
    private const double HeatShare = 0.1;
    private const int Finalists = 3;

    private const int FewestRuns = 2;
    private const int MostRuns = 40_000;

    /// <summary>
    /// No more runs are needed than give each policy this relative error. They share their luck, so that of a lead is
    /// smaller still.
    /// </summary>
    private const double WantedError = 4e-4;

    /// <summary>A smaller lead is noise, and the earlier, simpler policy stays.</summary>
    private const double LeadMargin = 1 + 1e-4;

    private readonly Dictionary<Policy, double> costs = [];
    private readonly WorkAllowance allowance = new(context.Stop);

    /// <summary>An earlier policy wins ties. More <paramref name="effort"/> than 1 buys more runs.</summary>
    public Policy Best(IReadOnlyList<Policy> policies, double effort = 1)
    {
        if (policies.Count == 1 || context.Stopped)
            return policies[0];

        long heat = RunsFor(policies, effort * HeatShare);
        List<Entrant> ranked = Race(policies, heat);
        List<Policy> finalists = [.. ranked.Take(Finalists).Select(each => each.Policy)];
        double variance = heat * ranked.Take(Finalists).Max(each => each.Error * each.Error);
        double needed = Math.Min(
            RunsFor(finalists, effort),
            effort * variance / Math.Pow(context.Roughness * WantedError * ranked[0].Value, 2)
        );
        if (needed > heat && Race(finalists, (long)needed) is var final && !context.Stopped)
            ranked = final;

        return policies.First(policy =>
            policy == ranked[0].Policy
            || ranked.Exists(each => each.Policy == policy && each.Value * LeadMargin >= ranked[0].Value)
        );
    }

    /// <summary>About what a policy earns.</summary>
    public double Roughly(Policy policy) => Race([policy], RunsFor([policy], HeatShare))[0].Value;

    /// <summary>Whether a policy's tables could be built before the search was stopped, or just after.</summary>
    public bool Prepares(Policy policy)
    {
        try
        {
            policy.Prepare(allowance);
            return true;
        }
        catch (OperationCanceledException)
        {
            return false;
        }
    }

    /// <summary>In steps. Infinite once the search is stopped.</summary>
    public double CostOfRun(Policy policy) =>
        costs.TryGetValue(policy, out double cost) ? cost
        : context.Stopped || !Prepares(policy) ? double.PositiveInfinity
        : costs[policy] = new Sampler(instance, policy, variate, context)
            .Run(RunStream.Pilot, 0, Sampler.CostRuns, double.MaxValue)
            .MeanCost;

    private long RunsFor(IEnumerable<Policy> entrants, double share) =>
        (long)Math.Clamp(share * FinalWork / context.Roughness / entrants.Max(CostOfRun), FewestRuns, share * MostRuns);

    /// <summary>Best first. A policy whose runs were stopped comes last.</summary>
    private List<Entrant> Race(IReadOnlyList<Policy> policies, long runs)
    {
        double? weight = null;
        List<Entrant> entrants = [];
        foreach (Policy policy in policies)
        {
            context.Report("Choosing a policy", (double)entrants.Count / policies.Count);
            Sums sums =
                policy.ExactValue is not null || context.Stopped
                    ? default
                    : new Sampler(instance, policy, variate, context, variate?.HasJackpots == true ? 0 : null).Run(
                        RunStream.Comparing,
                        0,
                        runs,
                        CostOfRun(policy)
                    );
            weight ??= sums.Runs > 0 ? sums.Weight : null;
            (double value, double error) =
                sums.Runs == runs ? sums.Corrected(weight!.Value) : (policy.ExactValue ?? double.NegativeInfinity, 0);
            entrants.Add(new(policy, value, error));
        }

        return [.. entrants.OrderByDescending(each => each.Value)];
    }
}
