using Allot.Policies.Sequences;

namespace Allot.Policies.Exact;

/// <summary>
/// Jobs with one duration each are a plain knapsack, solved by keeping the undominated (time, reward) pairs. It follows
/// Nemhauser and Ullmann's "Discrete dynamic programming and capital allocation" (1969).
/// </summary>
internal static class KnapsackSolver
{
    /// <summary>About a gigabyte.</summary>
    private const int MostPairs = 20_000_000;

    public static bool Applies(Instance instance) =>
        instance.HasPlainJobs && instance.Jobs.All(job => job.Stages == 0 || job.Survival[0] == 0);

    /// <summary>The most pairs that the solver can meet.</summary>
    public static double Pairs(Instance instance)
    {
        double groups = instance.Units.CopiesOfType.Sum(units => Math.Ceiling(Math.Log2(units.Length + 1)));
        return Math.Min(Math.Pow(2, groups + 1), groups * (instance.Lattice?.Ticks + 1 ?? double.PositiveInfinity));
    }

    public static SequencePolicy Solve(Instance instance, CancellationToken stop)
    {
        CopyGroup[] groups = [.. Groups(instance).OrderByDescending(group => group.Reward / group.Time)];
        List<Pair> front = [new(0, 0, null)];
        List<Pair> merged = [];
        long made = 0;
        for (int i = 0; i < groups.Length; i++)
        {
            stop.ThrowIfCancellationRequested();
            CopyGroup group = groups[i];
            double rate = i + 1 < groups.Length ? groups[i + 1].Reward / groups[i + 1].Time : 0;
            merged.Clear();
            for (int without = 0, with = 0; without < front.Count || with < front.Count; )
            {
                bool takes =
                    without == front.Count
                    || (with < front.Count && front[with].Time + group.Time < front[without].Time);
                Pair next = takes ? front[with++] : front[without++];
                (double time, double reward) = takes
                    ? (next.Time + group.Time, next.Reward + group.Reward)
                    : (next.Time, next.Reward);

                // No later job pays more than the next one's rate, so a pair that cannot catch up at that rate is
                // dropped.
                if (
                    time > instance.Deadline
                    || (merged.Count > 0 && reward <= merged[^1].Reward)
                    || reward + (rate * (instance.Deadline - time)) < front[^1].Reward
                )
                {
                    continue;
                }
                merged.Add(takes ? new(time, reward, new(group, next.Taken)) : next);
                if (takes && ++made > MostPairs)
                    throw ExactPolicy.TooLarge($"more than {MostPairs:N0}");
            }

            (front, merged) = (merged, front);
        }

        return Sequence(instance, front[^1]);
    }

    private static SequencePolicy Sequence(Instance instance, Pair best)
    {
        int[] taken = new int[instance.Types.Length];
        for (Choice? choice = best.Taken; choice is not null; choice = choice.Before)
            taken[choice.CopyGroup.Type] += choice.CopyGroup.Copies;
        int[] chosen =
        [
            .. instance
                .Units.CopiesOfType.SelectMany((units, type) => units.Take(taken[type]))
                .OrderByDescending(unit => instance.JobOf(unit).Reward[0] / instance.JobOf(unit).End[0]),
        ];
        int[] order = [.. chosen, .. Enumerable.Range(0, instance.Units.Count).Except(chosen)];
        return new(
            order,
            SequenceRules.Of([
                .. order.Select((_, position) => position < chosen.Length ? [(0, 0)] : new List<(double, int)>()),
            ]),
            null,
            best.Reward
        );
    }

    /// <summary>Copies in groups of 1, 2, 4 and so on, from which every count can be made.</summary>
    private static IEnumerable<CopyGroup> Groups(Instance instance)
    {
        for (int type = 0; type < instance.Types.Length; type++)
        {
            JobType job = instance.Jobs[type];
            for (
                int left = instance.Units.CopiesOfType[type].Length, size = 1;
                left > 0 && job.Stages > 0 && job.Reward[0] > 0;
                left -= size, size = Math.Min(2 * size, left)
            )
            {
                yield return new(type, size, size * job.End[0], size * job.Reward[0]);
            }
        }
    }

    private sealed record CopyGroup(int Type, int Copies, double Time, double Reward);

    private sealed record Choice(CopyGroup CopyGroup, Choice? Before);

    private readonly record struct Pair(double Time, double Reward, Choice? Taken);
}
