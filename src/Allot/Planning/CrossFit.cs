using Allot.Policies.Learning;
using Allot.Simulation;

namespace Allot.Planning;

/// <summary>
/// A simulated job is one of the past jobs, so a policy that was fitted to those seems to pick just the right method for it. In
/// cross-fitting, the policy knows half of the past jobs and the job is drawn from the other half, as in a real run. That errs the
/// other way, since a real run knows them all. The truth lies between the two, so each gets half of a forecast's runs.
/// </summary>
internal static class CrossFit
{
    /// <summary>The first is the policy's own, and is alone where there is no choice of methods, and no score to tell a case by.</summary>
    public static Scenario[] Scenarios(Instance instance, Policy policy, SolveContext context)
    {
        Model model = instance.Model;
        var own = new Scenario(policy, instance, instance);
        if (
            policy.Settings is not LearningSettings { Opening: null } settings
            || model is not ({ Methods.Length: > 1, Cases.Length: > 1 } or { KeepsBest: true, Cases.Length: > 1 })
            || !model.Jobs.Any(IsFitted)
            || context.Stopped
        )
        {
            return [own];
        }

        var halves = new Instance[2];
        context.Hardware.For(halves.Length, (side, _) => halves[side] = Halved(model, side));
        return [own, new(settings.Build(halves[0]), halves[0], halves[1])];
    }

    /// <summary>Cases that were written by hand are kinds of job, which do come again.</summary>
    private static bool IsFitted(Job job) => job is { Evidence: > 0, Support: not null };

    /// <summary>
    /// Each job keeps every other past job, and its neighbour the rest, so that all past jobs stay in play. A job that is itself a
    /// past one stays as it is.
    /// </summary>
    private static Instance Halved(Model model, int side)
    {
        Dictionary<string, int> places = model.Cases.Index().ToDictionary(each => each.Item.Name, each => each.Index);
        Job Half(Job job, int item)
        {
            if (!IsFitted(job) || job.Cases.IsDefaultOrEmpty || places.ContainsKey(job.Name))
                return job;

            CaseWeight[] kept = [.. job.Cases.Where(each => (places[each.Case] + item) % 2 == side)];
            double total = kept.Sum(each => each.Probability);
            return total > 0
                ? job with
                {
                    Cases = [.. kept.Select(each => each with { Probability = each.Probability / total })],
                }
                : job;
        }

        return new(model with { Jobs = [.. model.Jobs.Select(Half)] });
    }
}
