namespace Allot.Analysis.Backtests;

/// <summary>
/// What a plan earned on real runs, beside what it expected and what the usual rules earned on the same runs.
/// </summary>
internal sealed record BacktestResult(double Reward, double Predicted, IReadOnlyList<Baseline> Baselines)
{
    public Plan? Plan { get; init; }

    /// <summary>Whether there was no forecast.</summary>
    public bool IsPriorOnly
    {
        get => field || Plan?.IsPriorOnly == true;
        init;
    }

    /// <summary>What was forecast for the reward. Null for learning curves, whose figures are means over many sets.</summary>
    public RewardRange? Range { get; init; }

    /// <summary>What the plan did, in order of starting.</summary>
    public IReadOnlyList<TimelineEntry> Timeline { get; init; } = [];

    /// <summary>For learning curves, where the baselines are regrets too.</summary>
    public double? Regret { get; init; }

    /// <summary>The cycles or sets of candidates that were replayed.</summary>
    public int Rounds { get; init; } = 1;

    /// <summary>The timeline, where a run that names no worker goes to the one that was free first.</summary>
    public IEnumerable<TimelineEntry> TimelineByWorker()
    {
        var free = new PriorityQueue<int, double>();
        foreach (TimelineEntry entry in Timeline)
        {
            int worker = entry.Worker
                ?? (
                    free.TryPeek(out _, out double since) && since <= entry.Start * Precision.Above
                        ? free.Dequeue()
                        : free.Count + 1
                );
            free.Enqueue(worker, entry.Start + entry.Duration);
            yield return entry with
            {
                Worker = worker,
            };
        }
    }
}

/// <summary><paramref name="Key"/> is the name in JSON, and <paramref name="Label"/> the one for people.</summary>
internal sealed record Baseline(string Key, string Label, double Value);

internal sealed record TimelineEntry(string Name, double Start, double Duration, double Reward, RunStatus Status)
{
    public string? Method { get; init; }

    /// <summary>From 1. Null in a replay, whose workers are all alike.</summary>
    public int? Worker { get; init; }
}
