using Allot.Policies.Learning;
using Allot.Simulation;
using MathNet.Numerics.Statistics;

namespace Allot.Planning;

/// <summary>
/// How much a simulation flatters a policy that picks among methods. A simulated job is one of the past jobs, so a policy that was
/// fitted to those seems to pick just the right method. This is measured by cross-fitting: a policy that knows half of the past
/// jobs meets the other half, as it could in a real run, beside the policy that knows them all. Part of the difference is
/// what the other half really teaches, so it is an upper limit.
/// </summary>
internal static class Optimism
{
    /// <summary>How much more the policy that knows all earns, with its standard error, from about so many <paramref name="runs"/>.</summary>
    public static (double Value, double Error) AtMost(Instance instance, Policy policy, int runs, SolveContext context)
    {
        Model model = instance.Model;
        if (
            policy.Settings is not LearningSettings { Opening: null } settings
            || model is not { Methods.Length: > 1, Cases.Length: > 1 }
            || !model.Jobs.Any(IsFitted)
            || context.Stopped
        )
        {
            return (0, 0);
        }

        Instance[] halves = [HalfOf(model, 0), HalfOf(model, 1)];
        Policy[] fittedTo = Array.ConvertAll(halves, settings.Build);

        // A round has both policies on both halves. Its luck is the same under every seed, like that of any other part of the fit.
        double[] rewards = new double[4 * Math.Max(1, runs / 4)];
        context.Hardware.For(rewards.Length, (run, _) =>
        {
            (int met, bool knowsAll) = (run / 2 % 2, run % 2 == 0);
            ulong seed = Draws.Mix(0, run / 2);
            rewards[run] = knowsAll
                ? Trajectory.In(halves[met], instance, policy, seed).Reward
                : -Trajectory.In(halves[met], halves[1 - met], fittedTo[1 - met], seed).Reward;
        });

        // A lone round can show its spread only through its halves, which overstates it.
        double[] differences = [.. rewards.Chunk(rewards.Length > 4 ? 4 : 2).Select(round => 2 * round.Average())];
        return (differences.Average(), differences.StandardDeviation() / Math.Sqrt(differences.Length));
    }

    /// <summary>Cases that were written by hand are kinds of job, which do come again.</summary>
    private static bool IsFitted(Job job) => job is { Evidence: > 0, Support: not null };

    /// <summary>The work with every other past job. A job that is itself a past one stays as it is.</summary>
    private static Instance HalfOf(Model model, int parity)
    {
        HashSet<string> all = [.. model.Cases.Select(each => each.Name)];
        HashSet<string> kept = [.. model.Cases.Where((_, place) => place % 2 == parity).Select(each => each.Name)];
        Dictionary<ImmutableArray<CaseWeight>, ImmutableArray<CaseWeight>> halved = [];
        Job Halved(Job job)
        {
            if (!IsFitted(job) || job.Cases.IsDefaultOrEmpty || all.Contains(job.Name))
                return job;
            if (!halved.TryGetValue(job.Cases, out ImmutableArray<CaseWeight> cases))
            {
                CaseWeight[] own = [.. job.Cases.Where(each => each.Probability > 0 && kept.Contains(each.Case))];
                double total = own.Sum(each => each.Probability);
                halved[job.Cases] = cases = [
                    .. own.Select(each => each with { Probability = each.Probability / total }),
                ];
            }

            return cases.IsEmpty ? job : job with { Cases = cases };
        }

        return new(model with { Jobs = [.. model.Jobs.Select(Halved)] });
    }
}
