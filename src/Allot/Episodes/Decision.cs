namespace Allot;

/// <summary>What a worker should do now.</summary>
public sealed class Decision
{
    internal Decision(DecisionKind action, string reason)
    {
        Action = action;
        Reason = reason;
    }

    /// <summary>The kind of thing to do.</summary>
    public DecisionKind Action { get; }

    /// <summary>What to pass to <see cref="Episode.Tell"/>, from 1 up. It is 0 when there is nothing to tell.</summary>
    public int Id { get; internal init; }

    /// <summary>The job or arm. Empty when there is none.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>Which copy of the job or arm, from 1 up to its count.</summary>
    public int Copy { get; internal init; }

    /// <summary>The most time to give this run from now. For an arm, the duration of the play.</summary>
    public double Limit { get; internal init; }

    /// <summary>The state that the arm is in. Null for jobs.</summary>
    public string? State { get; internal init; }

    /// <summary>The method to run the job with, or the action to play the arm with. Null if it has none.</summary>
    public string? Method { get; internal init; }

    /// <summary>Which of that method's <see cref="Model.Tries"/> on the job it is, from 1 up.</summary>
    public int Try { get; internal init; } = 1;

    /// <summary>The results of the job's earlier attempts, with any method, oldest first.</summary>
    public IReadOnlyList<RunResult> Earlier { get; internal init; } = [];

    /// <summary>
    /// For a test whose batches are split, the trials of each variant, which sum to <see cref="Limit"/>. Otherwise null.
    /// </summary>
    public IReadOnlyDictionary<string, int>? Split { get; internal init; }

    /// <summary>Why, in a few words for a person. The wording may change.</summary>
    public string Reason { get; }

    /// <summary>The worker that it is for, from 0 up.</summary>
    public int Worker { get; internal init; }

    internal WorkType? Type { get; init; }

    /// <summary>Null for an arm.</summary>
    internal Job? Job { get; init; }

    internal Move Move { get; init; }

    internal bool KeepsBest => Type is PortfolioType { KeepsBest: true };

    internal int Unit => Move.Unit;

    /// <summary>The time that a paused job need not run again.</summary>
    internal double Progress { get; init; }

    internal double Start { get; init; }

    /// <summary>The number of the state that the unit was in.</summary>
    internal int StateNumber { get; init; }

    /// <summary>A learning curve's best loss before this.</summary>
    internal double? Loss { get; init; }
}

/// <summary>The kinds of <see cref="Decision"/>.</summary>
public enum DecisionKind
{
    /// <summary>Run the job or play the arm, then tell what happened.</summary>
    Run,

    /// <summary>Cash the arm in, then tell that it was done.</summary>
    Exploit,

    /// <summary>There is nothing for this worker until another one's result is told.</summary>
    Wait,

    /// <summary>The episode is over.</summary>
    Done,
}
