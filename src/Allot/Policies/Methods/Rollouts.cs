using System.Runtime.CompilerServices;

namespace Allot.Policies.Methods;

/// <summary>
/// Looks past a job's next attempt, in a pot or with tries. It rolls out the greedy schedule: the attempt with the best
/// rate, then the best given that this one failed, and so on. To be quick, each method has one limit for all cases.
/// </summary>
internal sealed class Rollouts
{
    /// <summary>Fewer leave out so much demand that large budgets are priced too low. More change nothing.</summary>
    private const int Attempts = 16;

    /// <summary>A method's limit lets this share of its reward through.</summary>
    public const double KeptReward = 0.95;

    /// <summary>By case: for each method the share of the case's largest reward that an attempt earns, and then for each what it costs.</summary>
    private readonly double[][] attempts;

    public Rollouts(Instance instance)
    {
        CaseTable table = TableOf(instance)!;
        int[] ends = [.. Enumerable.Range(0, table.Methods.Length).Select(method => EndOfUsual(table, method))];
        attempts = new double[table.Reward.Length][];
        for (int row = 0; row < attempts.Length; row++)
        {
            attempts[row] = new double[2 * ends.Length];
            for (int method = 0; method < ends.Length; method++)
                Sum(table, row, method, ends[method]);
        }
    }

    /// <summary>Those are the budgets of agents, which fail visibly. Solvers run on, and it is their limits that matter.</summary>
    public static bool Suit(Model model) =>
        !model.KeepsBest
        && model.Jobs.Any(job => !job.Cases.IsDefaultOrEmpty)
        && (model.HasTries || (model.IsPot && model.Methods.Length > 1));

    /// <summary>The attempts in turn, each with what it is expected to cost and earn, counting the chance that it is made.</summary>
    /// <param name="job">The job.</param>
    /// <param name="cases">The chance of each of its cases.</param>
    /// <param name="tries">By method, the tries that are left. They are used up.</param>
    /// <param name="believed">By method, what its next attempt is believed to do. The cases are scaled to agree.</param>
    /// <param name="prize">The most that the job can pay.</param>
    /// <param name="tolls">By method, what each attempt is charged beside its cost.</param>
    /// <param name="first">The method to begin with, if not the one with the best rate.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Option[] Of(
        PortfolioType job,
        double[] cases,
        int[] tries,
        Option[] believed,
        double prize,
        double[] tolls,
        int? first
    )
    {
        List<Option> steps = [];
        double[] open = [.. cases];
        double[] sums = new double[2 * tries.Length];
        ArraySegment<double> passes = new(sums, 0, tries.Length);
        ArraySegment<double> spends = new(sums, tries.Length, tries.Length);
        double[] pay = [];
        double[] speed = [];
        while (steps.Count < Attempts && prize > 0)
        {
            Array.Clear(sums);
            for (int i = 0; i < open.Length; i++)
            {
                if (open[i] > 0)
                    PosteriorPredictive.AddScaled(sums, attempts[job.Cases[i]], open[i]);
            }

            if (steps.Count == 0)
            {
                pay =
                [
                    .. believed.Zip(passes, (next, chance) => next.Reward / prize / Math.Max(chance, Precision.Whole)),
                ];
                speed = [.. believed.Zip(spends, (next, cost) => next.Time / Math.Max(cost, Precision.Tiny))];
            }

            Option best = default;
            double reached = open.Sum();
            for (int method = 0; method < tries.Length; method++)
            {
                var step = new Option(
                    method,
                    0,
                    (speed[method] * spends[method]) + (reached * tolls[method]),
                    prize * Math.Min(reached, pay[method] * passes[method])
                );
                bool isAllowed = tries[method] > 0 && (steps.Count > 0 || method == (first ?? method));
                best = isAllowed && step.Rate > best.Rate ? step : best;
            }

            if (best.Reward == 0)
                break;

            steps.Add(best);
            tries[best.Method]--;
            for (int i = 0; i < open.Length; i++)
                open[i] *= Math.Max(0, 1 - (pay[best.Method] * attempts[job.Cases[i]][best.Method]));
        }

        return [.. steps];
    }

    /// <summary>The one that jobs with cases share. Null if there are none.</summary>
    private static CaseTable? TableOf(Instance instance) =>
        instance.Model.Jobs.Index().FirstOrDefault(job => !job.Item.Cases.IsDefaultOrEmpty) is { Item: not null } first
            ? instance.Portfolios[instance.TypeOfItem[first.Index]].Table
            : null;

    /// <summary>One past the last stage within a method's limit.</summary>
    private static int EndOfUsual(CaseTable table, int method)
    {
        int end = table.First[method];
        double[] pooled =
        [
            .. Enumerable
                .Range(end, table.First[method + 1] - end)
                .Select(stage => table.Reward.Sum(row => row[stage])),
        ];
        for (double wanted = KeptReward * pooled.Sum(); wanted > 0; end++)
            wanted -= pooled[end - table.First[method]];
        return end;
    }

    private void Sum(CaseTable table, int row, int method, int end)
    {
        double running = 1;
        double begin = 0;
        for (int stage = table.First[method]; stage < end; stage++)
        {
            attempts[row][method] += table.MostReward[row] > 0 ? table.Reward[row][stage] / table.MostReward[row] : 0;
            attempts[row][table.Methods.Length + method] += running * (table.End[stage] - begin);
            running = table.Survival[row][stage];
            begin = table.End[stage];
        }
    }
}
