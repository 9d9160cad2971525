namespace Allot.Beliefs.Methods;

/// <summary>
/// Fills a history's empty and censored cells from the jobs that did most alike on the methods that were run. Filling
/// them from the pool would make every hard job look easy for some untried method.
/// </summary>
internal sealed class Imputation
{
    /// <summary>Jobs that others borrow from. The work grows with this times the jobs.</summary>
    private const int MostDonors = 800;

    /// <summary>The donors that stand for one cell.</summary>
    private const int DonorsOfCell = 10;

    /// <summary>Likeness falls by a factor of e with this much mean squared difference in log time.</summary>
    private const double Bandwidth = 1.5;

    /// <summary>Passes of the additive fit, and then of the refinement by donors. More change little.</summary>
    private const int Passes = 2;

    private readonly RunMatrix matrix;
    private readonly int[] donors;

    public Imputation(RunMatrix matrix, Hardware hardware)
    {
        this.matrix = matrix;
        int[] all = [.. Enumerable.Range(0, matrix.Jobs)];
        Draws.Shuffle(all, 0);
        donors = all[..Math.Min(all.Length, MostDonors)];

        // Only donors are compared against, so only their rows are refined.
        Completed = Additive();
        for (int pass = 0; pass < Passes; pass++)
        {
            double[][] refined = [.. Completed];
            hardware.For(donors.Length, (i, _) => refined[donors[i]] = Refined(donors[i]));
            Completed = refined;
        }
    }

    /// <summary>Each job's scores, with estimates in the cells that are not known.</summary>
    public double[][] Completed { get; }

    /// <summary>
    /// For each method, the jobs that stand in for this one, with weights that sum to 1. None where its own cell is
    /// known.
    /// </summary>
    public (int Job, double Weight)[][] DonorsOf(int job)
    {
        var found = new (int Job, double Weight)[matrix.Methods.Length][];
        (int Job, double Distance)[]? nearest = null;
        for (int method = 0; method < found.Length; method++)
        {
            if (matrix.IsKnown(job, method))
            {
                found[method] = [];
                continue;
            }

            // A donor must have outlasted this job's own cutoff, or it says nothing of what lies beyond. One that was itself
            // stopped early lends that, which is all the evidence there is of jobs that the method never finishes.
            nearest ??= Nearest(job);
            double outlasted = matrix.Scores[job][method];
            int known = 0;
            var chosen = nearest
                .Where(donor =>
                    !matrix.Runs(donor.Job, method).IsEmpty && !(matrix.Scores[donor.Job][method] <= outlasted)
                )
                .TakeWhile(
                    (donor, place) =>
                        place < 2 * DonorsOfCell && (known += matrix.IsKnown(donor.Job, method) ? 1 : 0) <= DonorsOfCell
                )
                .ToArray();
            double[] weights = Array.ConvertAll(chosen, donor =>
                Math.Exp((chosen[0].Distance - donor.Distance) / Bandwidth)
            );
            double total = weights.Sum();
            found[method] = [.. chosen.Select((donor, i) => (donor.Job, weights[i] / total))];
        }

        return found;
    }

    private (int Job, double Distance)[] Nearest(int job) =>
        [
            .. donors
                .Where(donor => donor != job)
                .Select(donor =>
                    matrix.Distance(job, Completed[donor]) is var (squares, cells)
                        ? (Job: donor, Distance: squares / cells)
                        : default
                )
                .OrderBy(donor => donor.Distance),
        ];

    private double[] Refined(int job) =>
        [
            .. DonorsOf(job)
                .Select(
                    (lenders, method) =>
                        lenders.Length == 0
                            ? Completed[job][method]
                            : lenders.Sum(donor => donor.Weight * Completed[donor.Job][method])
                ),
        ];

    /// <summary>A first guess: a job's hardness plus a method's slowness.</summary>
    private double[][] Additive()
    {
        double[][] scores = matrix.Scores;
        double[] slowness = new double[matrix.Methods.Length];
        double[] hardness = new double[matrix.Jobs];
        static double Mean(IEnumerable<double> values) =>
            values.Where(value => !double.IsNaN(value)).DefaultIfEmpty(0).Average();
        for (int pass = 0; pass < Passes; pass++)
        {
            for (int job = 0; job < hardness.Length; job++)
                hardness[job] = Mean(scores[job].Select((score, method) => score - slowness[method]));
            for (int method = 0; method < slowness.Length; method++)
                slowness[method] = Mean(scores.Select((row, job) => row[method] - hardness[job]));
        }

        return
        [
            .. scores.Select(
                (row, job) =>
                    row.Select(
                            (score, method) =>
                                matrix.IsKnown(job, method)
                                    ? score
                                    : double.MaxNumber(score, hardness[job] + slowness[method])
                        )
                        .ToArray()
            ),
        ];
    }
}
