namespace Allot.Episodes;

/// <summary>
/// The one part that knows what is ready, what fits and when to wait. A move uses a worker, an amount of the pot and a
/// place of its method. The <paramref name="controller"/> only ranks moves.
/// </summary>
/// <param name="observed">The episode.</param>
/// <param name="controller">Its policy.</param>
/// <param name="takesTurns">Whether the workers on a pot must take turns, since the policy cannot be asked while others run.</param>
internal sealed class Dispatcher(ObservedState observed, Controller controller, bool takesTurns)
{
    private readonly Instance instance = observed.Instance;
    private readonly PotClaims? claims = observed.Instance.HasSharedPot && !takesTurns ? new(observed) : null;

    /// <summary>Moves that had no result and are to be made again. They still hold their units and their slots.</summary>
    private readonly List<Move> toRepeat = [];

    /// <summary>Workers that are taken, also by moves that wait to be repeated and by jobs that could not be stopped.</summary>
    private int taken;

    /// <summary>How many moves can be under way at once.</summary>
    public int Slots { get; } = takesTurns ? 1 : observed.Instance.Model.Workers;

    /// <summary>Whether nothing is under way, and nothing is being waited for.</summary>
    public bool IsIdle => observed.Running <= (observed.Resting.IsEmpty ? toRepeat.Count : 0) && !isHeldUp;

    private bool isHeldUp;

    public void Reset()
    {
        claims?.Clear();
        toRepeat.Clear();
        taken = 0;
    }

    /// <summary>The best move that fits, if a worker is free. Asking changes no later answer.</summary>
    public Move Next()
    {
        isHeldUp = false;
        foreach (Move move in toRepeat)
        {
            // A job's limit shrinks to what is left, but a play takes what it takes.
            Move again = instance.HasJobs ? move with { Limit = Math.Min(move.Limit, observed.Remaining) } : move;
            if (observed.Remaining > 0 && again.Limit <= observed.Left && Fits(again))
                return again;
        }

        bool playsOn = !controller.CashesInAtEnd || observed.ExploitsUsed == 0;
        Move best = playsOn && taken < Slots ? controller.Choose() : Move.None;
        isHeldUp = best.Exists && !Fits(best);
        return isHeldUp ? Move.None : best;
    }

    /// <summary>Takes what a move uses. Returns false if it only repeats one that the policy takes to be under way.</summary>
    public bool Take(in Move move)
    {
        claims?.Take(move);
        if (toRepeat.Count > 0 && StopsRepeating(move.Unit))
            return false;
        taken++;
        return true;
    }

    /// <summary>Frees what a move used. Returns false if it had no result and is to be repeated.</summary>
    public bool Release(in Move move, in Observation seen, bool keepsWorker)
    {
        claims?.Release(move, seen.Cost);
        if (seen.IsVoid && !controller.Reconsiders)
        {
            toRepeat.Add(move);
            return false;
        }

        taken -= keepsWorker ? 0 : 1;
        return true;
    }

    private bool Fits(in Move move) =>
        claims?.Fits(move) != false && (move.Exploits || !observed.IsResting(move.Unit, move.Action));

    private bool StopsRepeating(int unit) => toRepeat.RemoveAll(move => move.Unit == unit) > 0;
}
