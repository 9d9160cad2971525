namespace Allot.Policies.Sequences;

/// <summary>
/// Sequence rules for batches too large for dynamic programming. Each job gets the cutoff of the one price at which it
/// and the jobs after it would just fill the time left, which is close to best when jobs are small beside the budget.
/// </summary>
internal static class FluidRules
{
    /// <summary>Keeps buckets defined when all rates are equal.</summary>
    private const double NarrowestRange = 1e-9;

    /// <summary>In log rate. Anything slower shares the last bucket.</summary>
    private const double WidestRange = 60;

    /// <summary>Rates within one bucket, a fraction of a percent, count as equal.</summary>
    private const int Buckets = 1 << 14;

    public static SequenceRules For(Instance instance, int[] order)
    {
        Segment[][] hulls = [.. instance.Jobs.Select(job => Hull(job, instance))];
        double[] logs =
        [
            .. hulls
                .SelectMany(hull => hull)
                .Where(segment => segment.Time > 0)
                .Select(segment => segment.LogRate)
                .DefaultIfEmpty(0),
        ];
        double top = logs.Max();
        double range = Math.Max(NarrowestRange, top - Math.Max(logs.Min(), top - WidestRange));

        // A Fenwick tree of the time that later jobs want, by falling rate.
        double[] demand = new double[Buckets + 1];
        var rules = new List<(double From, int Stage)>[order.Length];
        for (int position = order.Length - 1; position >= 0; position--)
        {
            rules[position] = [];
            foreach (Segment segment in hulls[instance.Units.Type[order[position]]])
            {
                int bucket = 1 + (int)(Math.Clamp((top - segment.LogRate) / range, 0, 1) * (Buckets - 1));
                double ahead = 0;
                for (int node = bucket - 1; node > 0; node -= node & -node)
                    ahead += demand[node];
                for (int node = bucket; node <= Buckets; node += node & -node)
                    demand[node] += segment.Time;
                rules[position].Add((ahead, segment.Stage));
            }
        }

        return SequenceRules.Of(rules);
    }

    /// <summary>The cutoffs that are best at some price: the upper hull of reward against time.</summary>
    private static Segment[] Hull(JobType job, Instance instance)
    {
        if (job.Stages == 0 || job.Reward[^1] == 0)
            return [];
        if (instance.Interrupt == Interrupt.None)
            return [new(job.Stages - 1, job.TimeUpTo(instance.Budget), job.Reward[^1])];
        var hull = new List<Segment>();
        for (int stage = 0; stage < job.Stages; stage++)
        {
            var segment = new Segment(
                stage,
                job.Time[stage] - (stage == 0 ? 0 : job.Time[stage - 1]),
                job.Reward[stage] - job.RewardBefore(stage)
            );
            while (hull.Count > 0 && hull[^1].Reward * segment.Time <= segment.Reward * hull[^1].Time)
            {
                segment = new(stage, segment.Time + hull[^1].Time, segment.Reward + hull[^1].Reward);
                hull.RemoveAt(hull.Count - 1);
            }

            hull.Add(segment);
        }

        return [.. hull.Where(segment => segment.Reward > 0)];
    }

    private readonly record struct Segment(int Stage, double Time, double Reward)
    {
        public double LogRate => Math.Log(Reward / Time);
    }
}
