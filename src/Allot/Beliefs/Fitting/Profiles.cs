namespace Allot.Beliefs.Fitting;

/// <summary>Sums up how each past job did in a row of numbers, so that jobs with like rows are alike.</summary>
internal static class Profiles
{
    /// <summary>A run that was stopped, or never paid, scores this much above the cost that it is known to exceed.</summary>
    private const double Margin = 1;

    /// <summary>One method that differs by more than this, squared, counts no more against a likeness.</summary>
    private const double FarthestSquare = 16;

    /// <summary>
    /// By past job: for each method the log of its cost for a reward, and then the log of any run's cost. Each is
    /// taken from the method's mean. A method that was not run scores as the job's others did.
    /// </summary>
    public static double[][] Of(History history)
    {
        double[] edges = history.Prior.Bins.Edges;
        int width = history.Methods.Length + 1;
        Dictionary<string, int> numbers = history.Methods.Index().ToDictionary(each => each.Item, each => each.Index);
        var cells = new (double Sum, int Runs)[history.PastJobs * width];
        void Add(int cell, double score) => cells[cell] = (cells[cell].Sum + score, cells[cell].Runs + 1);
        foreach ((int number, PastRun run) in history.Runs.Index())
        {
            double cost = Math.Log(Math.Max(run.Progress is [var first, ..] ? first.Duration : run.Duration, edges[0]));
            double reward =
                (history.Options.KeepsBest ? run.Score : run.Earned(history.Options.RewardsFailure))
                / history.Prior.Reward[0];
            double unpaid = Margin + (run.Status == RunStatus.Timeout ? cost : Math.Log(edges[^1]));
            Add(
                (history.JobOfRun[number] * width) + numbers[run.Method ?? ""],
                reward > 0 ? cost - Math.Log(reward) : unpaid
            );
            Add((history.JobOfRun[number] * width) + width - 1, cost);
        }

        double[][] rows = [.. cells.Select(cell => cell.Sum / cell.Runs).Chunk(width)];
        static double Mean(IEnumerable<double> values) => values.Where(double.IsFinite).DefaultIfEmpty().Average();
        double[] means = [.. Enumerable.Range(0, width).Select(column => Mean(rows.Select(row => row[column])))];
        return Array.ConvertAll(rows, row =>
        {
            double[] own = [.. row.Zip(means, (score, mean) => score - mean)];
            double usual = Mean(own[..^1]);
            return Array.ConvertAll(own, score => double.IsNaN(score) ? usual : score);
        });
    }

    /// <summary>From 0 to 1.</summary>
    public static double Likeness(double[] first, double[] second)
    {
        double squares = 0;
        for (int column = 0; column < first.Length; column++)
            squares += Math.Min((first[column] - second[column]) * (first[column] - second[column]), FarthestSquare);
        return Math.Exp(-squares / first.Length / Constants.Bandwidth);
    }
}
