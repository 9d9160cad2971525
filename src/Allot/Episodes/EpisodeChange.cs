namespace Allot.Episodes;

internal enum ChangeKind : byte
{
    Clock,
    Began,
    Ended,
}

/// <summary>
/// One change of an episode as its machine saw it, with no names and no references. A hundred thousand can be stored as
/// bytes and repeated in milliseconds.
/// </summary>
internal readonly record struct EpisodeChange(ChangeKind Kind, double At)
{
    private int Unit { get; init; }

    private int Action { get; init; }

    private int Next { get; init; }

    private double Limit { get; init; }

    private double Cost { get; init; }

    private double Reward { get; init; }

    /// <summary>NaN for none.</summary>
    private double Loss { get; init; }

    /// <inheritdoc cref="Loss"/>
    private double Seconds { get; init; }

    private Ending Ending { get; init; }

    private bool IsHung { get; init; }

    private bool IsGuessed { get; init; }

    public RunStatus Status { get; private init; }

    public Move Move => new(Unit, Limit, "") { Action = Action };

    public Observation Seen =>
        new(Cost, Reward, Ending)
        {
            Next = Next,
            Loss = double.IsNaN(Loss) ? null : Loss,
            Seconds = double.IsNaN(Seconds) ? null : Seconds,
            IsHung = IsHung,
            IsGuessed = IsGuessed,
        };

    public static EpisodeChange Began(in Move move, double at) =>
        new(ChangeKind.Began, at)
        {
            Unit = move.Unit,
            Action = move.Action,
            Limit = move.Limit,
        };

    public static EpisodeChange Ended(in Move move, double at, in Observation seen, RunStatus status) =>
        Began(move, at) with
        {
            Kind = ChangeKind.Ended,
            Next = seen.Next,
            Ending = seen.Ending,
            Cost = seen.Cost,
            Reward = seen.Reward,
            Loss = seen.Loss ?? double.NaN,
            Seconds = seen.Seconds ?? double.NaN,
            IsHung = seen.IsHung,
            IsGuessed = seen.IsGuessed,
            Status = status,
        };
}
