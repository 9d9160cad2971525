namespace Allot.Beliefs.Methods;

/// <summary>
/// A history as a table of jobs by methods, many of whose cells may be empty or censored. A cell's score is the log of
/// the time in which it paid, so jobs with like scores are alike.
/// </summary>
internal sealed class RunMatrix
{
    /// <summary>The score of a run that never paid is this far above that of the longest run.</summary>
    private const double UnpaidMargin = 1;

    /// <summary>One method that differs by more than this, squared, counts no more against a likeness.</summary>
    private const double FarthestSquare = 16;

    /// <summary>
    /// A run that was stopped within this of the longest, in log time, had the history's full timeout.
    /// </summary>
    private const double FullTimeout = 0.1;

    private readonly List<WeightedRun>?[][] cells;
    private readonly bool[][] isLowerLimit;

    public RunMatrix(IReadOnlyList<PastRun> runs, Evidence evidence)
    {
        Methods = [.. runs.Select(run => run.Method!).Distinct()];
        Dictionary<string, int> numbers = Methods.Index().ToDictionary(method => method.Item, method => method.Index);
        int jobs = evidence.Names.Count;
        cells = [.. Enumerable.Range(0, jobs).Select(_ => new List<WeightedRun>?[Methods.Length])];
        isLowerLimit = [.. Enumerable.Range(0, jobs).Select(_ => new bool[Methods.Length])];
        Scores = [.. Enumerable.Range(0, jobs).Select(_ => Enumerable.Repeat(double.NaN, Methods.Length).ToArray())];

        LogBins bins = evidence.Bins;
        double longest = Math.Log(Math.Max(runs.Max(run => run.Duration), bins.Edges[0]));
        foreach (PastRun run in runs)
        {
            int job = evidence.Find(run.Job)!.Value;
            int method = numbers[run.Method!];
            bool stopped = run.Status == RunStatus.Timeout;
            (cells[job][method] ??= []).Add(
                new(
                    bins.PositionOf(run.Duration),
                    stopped ? 0 : 1,
                    stopped ? 1 : 0,
                    run.Pays(false) ? 1 : 0,
                    (float)run.Earned(false)
                )
            );

            // The latest run of a cell gives its score.
            double time = Math.Log(Math.Max(run.Duration, bins.Edges[0]));
            isLowerLimit[job][method] = stopped && time < longest - FullTimeout;
            Scores[job][method] = run.Pays(false) || isLowerLimit[job][method] ? time : longest + UnpaidMargin;
        }
    }

    public string[] Methods { get; }

    public int Jobs => cells.Length;

    /// <summary>By job and method; NaN for an empty cell.</summary>
    public double[][] Scores { get; }

    public ReadOnlySpan<WeightedRun> Runs(int job, int method) =>
        System.Runtime.InteropServices.CollectionsMarshal.AsSpan(cells[job][method]);

    /// <summary>
    /// Whether the cell says what the method does, rather than nothing or only that it takes longer than some early
    /// cutoff.
    /// </summary>
    public bool IsKnown(int job, int method) => cells[job][method] is not null && !isLowerLimit[job][method];

    /// <summary>
    /// The squared differences between what is known of a job and a whole row of scores, and how many cells that is.
    /// </summary>
    public (double Squares, int Cells) Distance(int job, double[] other)
    {
        double squares = 0;
        int count = 0;
        double[] own = Scores[job];
        bool[] lower = isLowerLimit[job];
        for (int method = 0; method < own.Length; method++)
        {
            if (double.IsNaN(own[method]))
                continue;
            double apart = own[method] - other[method];
            squares += lower[method] && apart < 0 ? 0 : Math.Min(apart * apart, FarthestSquare);
            count++;
        }

        return (squares, count);
    }
}
