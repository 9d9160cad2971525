namespace Allot.Analysis.Backtests;

/// <summary>
/// The usual ways to share out training steps, as baselines. They resume trials for free, and spend what is left over
/// on the best.
/// </summary>
internal sealed class TuningRules(double[] cost, double[][] curves, double budget)
{
    public static readonly (string Key, string Label, Action<TuningRules> Apply)[] All =
    [
        ("successiveHalving", "successive halving", tuning => tuning.SuccessiveHalving()),
        ("hyperband", "Hyperband", tuning => tuning.Hyperband()),
        ("runToEnd", "running a few to the end", tuning => tuning.FinishBest()),
    ];

    /// <summary>The share that survives a rung is one in this many, as in Li and others.</summary>
    private const int Eta = 3;

    private readonly int[] steps = new int[curves.Length];
    private double left = budget;
    private int started;

    public IEnumerable<double> Found => Enumerable.Range(0, curves.Length).Select(Loss);

    /// <summary>One bracket from a single step, with as many trials as the budget can see through.</summary>
    private void SuccessiveHalving()
    {
        int[] rungs = Rungs(1);
        int trials = curves.Length;
        while (trials > 1 && BracketCost(rungs, trials) > left)
            trials--;
        Bracket(rungs, trials);
        FinishBest();
    }

    /// <summary>
    /// Brackets from the most to the least aggressive, over and over, with Li and others' numbers of trials.
    /// </summary>
    private void Hyperband()
    {
        int most = (int)(Math.Log(cost.Length, Eta) + Precision.Whole);
        for (
            int s = most, before = -1;
            left > 0 && started > before && started < curves.Length;
            s = s == 0 ? most : s - 1
        )
        {
            before = started;
            Bracket(
                Rungs(Math.Max(1, (int)Math.Round(cost.Length / Math.Pow(Eta, s)))),
                (int)Math.Ceiling((most + 1.0) / (s + 1) * Math.Pow(Eta, s))
            );
        }

        FinishBest();
    }

    private void FinishBest()
    {
        foreach (int trial in Enumerable.Range(0, curves.Length).OrderBy(Loss).ToList())
            Train(trial, cost.Length);
    }

    private int[] Rungs(int first)
    {
        List<int> rungs = [];
        for (int rung = first; rung < cost.Length; rung *= Eta)
            rungs.Add(rung);
        return [.. rungs, cost.Length];
    }

    private double BracketCost(int[] rungs, int trials) =>
        rungs
            .Select(
                (rung, i) =>
                    Math.Max(1, (int)(trials / Math.Pow(Eta, i)))
                    * (cost[rung - 1] - (i == 0 ? 0 : cost[rungs[i - 1] - 1]))
            )
            .Sum();

    private void Bracket(int[] rungs, int trials)
    {
        List<int> alive = [.. Enumerable.Range(started, Math.Min(trials, curves.Length - started))];
        started += alive.Count;
        foreach (int rung in rungs)
        {
            alive.ForEach(trial => Train(trial, rung));
            alive = [.. alive.OrderBy(Loss).Take(Math.Max(1, alive.Count / Eta))];
        }
    }

    private void Train(int trial, int upTo)
    {
        for (
            ;
            steps[trial] < upTo
                && cost[steps[trial]] - (steps[trial] == 0 ? 0 : cost[steps[trial] - 1]) is var price
                && price <= left + Precision.Whole;
            steps[trial]++
        )
        {
            left -= price;
        }
    }

    private double Loss(int trial) => steps[trial] == 0 ? double.PositiveInfinity : curves[trial][steps[trial] - 1];
}
