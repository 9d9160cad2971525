using System.Runtime.InteropServices;

namespace Allot.Episodes;

/// <summary>
/// How many attempts of a method may run together just now, and for how many seconds a worker that finds no place can expect
/// to wait. One that only waits for a place may be idle for good.
/// </summary>
internal readonly record struct Gate(int Places, double Wait = double.PositiveInfinity)
{
    public static Gate Open => new(int.MaxValue);
}

/// <summary>
/// The one part that knows what is ready, what fits and when to wait. A move uses a worker, an amount of the pot and a
/// place of its method. The <paramref name="controller"/> only ranks moves, with every method in its plan. When the best has
/// no place, the worker takes another that is worth its cost all the same, or else waits. This is backfilling, as in
/// Lifka's "The ANL/IBM SP scheduling system" (1995).
/// </summary>
/// <param name="observed">The episode.</param>
/// <param name="controller">Its policy.</param>
/// <param name="takesTurns">Whether the workers on a pot must take turns, since the policy cannot be asked while others run.</param>
internal sealed class Dispatcher(ObservedState observed, Controller controller, bool takesTurns)
{
    /// <summary>An attempt has no real chance with less than this share of its usual seconds before a deadline.</summary>
    private const double LeastShareOfSeconds = 0.5;

    /// <summary>The moves that are looked at for a worker whose best one has no place.</summary>
    private const int BackfillDepth = 256;

    private readonly Instance instance = observed.Instance;
    private readonly PotClaims? claims = observed.Instance.HasSharedPot && !takesTurns ? new(observed) : null;

    /// <summary>Moves that had no result and are to be made again. They still hold their units and, unless they are set aside, their workers.</summary>
    private readonly List<Move> toRepeat = [];

    /// <summary>The attempts that are running, by method. It is null where there is only one method, or one worker.</summary>
    private readonly Dictionary<string, int>? ofMethod =
        observed.Instance.HasChoices && observed.Instance.Model.Workers > 1 ? [] : null;

    private int running;

    /// <summary>Workers held to the end by a job that could not be stopped.</summary>
    private int blocked;

    /// <summary>How many moves can be under way at once.</summary>
    public int Slots { get; } = takesTurns ? 1 : observed.Instance.Model.Workers;

    /// <summary>By the name of a method or action. A lone one has no name. Null if all are open.</summary>
    public Func<string, Gate>? Gates { get; set; } =
        observed.Instance.Model.Pace is { LimitsPlaces: true } pace ? method => new(pace.PlacesOf(method)) : null;

    /// <summary>Whether a job's method is to be left alone for now, by the job's label. The answer is null for one that has never been set aside.</summary>
    public Func<(string Name, int Copy, string Method), bool?>? IsSetAside { get; set; }

    /// <summary>Whether nothing is to be waited for from a method, so that the jobs which it has set aside go to others.</summary>
    public Func<string, bool>? IsPassedOver { get; set; }

    /// <summary>Whether the latest answer passed over a move that is set aside.</summary>
    public bool IsHeldBack { get; private set; }

    /// <summary>The method that the latest answer waits for, if it waits for one.</summary>
    public string? Awaited { get; private set; }

    /// <summary>Whether the latest answer passed over a move that could not end before the deadline.</summary>
    public bool IsLate { get; private set; }

    /// <summary>Whether nothing is under way, and nothing is waited for.</summary>
    public bool IsIdle => running == 0 && Awaited is null;

    public void Reset()
    {
        claims?.Clear();
        toRepeat.Clear();
        ofMethod?.Clear();
        (running, blocked) = (0, 0);
    }

    /// <summary>The best move that fits, if a worker is free. Asking changes no later answer.</summary>
    public Move Next()
    {
        (Awaited, IsLate, IsHeldBack) = (null, false, false);
        int taken = running + blocked;
        foreach (Move move in toRepeat)
        {
            if (!IsAllowed(move))
                continue;
            taken++;

            // A job's limit shrinks to what is left, but a play takes what it takes.
            Move again = instance.HasJobs ? move with { Limit = Math.Min(move.Limit, observed.Remaining) } : move;
            if (
                observed.Remaining > 0
                && again.Limit <= observed.Left
                && running + blocked < Slots
                && HasPlace(again)
                && FitsPot(again)
            )
            {
                return again;
            }
        }

        bool playsOn = !controller.CashesInAtEnd || observed.ExploitsUsed == 0;
        Move best = playsOn && taken < Slots ? controller.Choose() : Move.None;
        if (best.Exists && !(HasPlace(best) && IsAllowed(best)))
            best = Backfill(best);

        // What a running attempt may need of the pot is waited for, or every worker would spend the last of it on less.
        return best.Exists && FitsPot(best) ? best : Move.None;
    }

    /// <summary>Takes what a move uses. Returns false if it only repeats one that the policy takes to be under way.</summary>
    public bool Take(in Move move)
    {
        claims?.Take(move);
        Count(move, 1);
        return toRepeat.Count == 0 || !StopsRepeating(move.Unit);
    }

    /// <summary>Frees what a move used, before its unit moves on. Returns false if it had no result and is to be repeated.</summary>
    public bool Release(in Move move, in Observation seen, bool keepsWorker)
    {
        claims?.Release(move, seen.Cost);
        Count(move, -1);
        blocked += keepsWorker ? 1 : 0;
        if (!seen.IsVoid || controller.Reconsiders)
            return true;
        toRepeat.Add(move);
        controller.Postponed(move);
        return false;
    }

    private Move Backfill(Move best)
    {
        // What is set aside waits for its method to be seen working, so any other job of that method is worth trying.
        string method = MethodOf(best);
        bool hasPlace = HasPlace(best);
        IEnumerable<Move> others = hasPlace
            ? controller.Alternatives(atAnyPrice: true, IsUsable).Where(move => MethodOf(move) == method)
            : [];
        if (instance.HasChoices)
        {
            double idle = hasPlace || IsLate ? double.PositiveInfinity : Gates!(method).Wait;
            others = others
                .Concat(
                    controller
                        .Alternatives(atAnyPrice: false, IsUsable)
                        .Where(move => IsAllowed(move))
                        .Take(BackfillDepth)
                )
                .Concat(
                    controller.Substitutes(hasPlace && IsPassedOver?.Invoke(method) == true ? null : idle, IsUsable)
                );
            others = IsSetAside is null ? others : others.Concat(controller.Substitutes(idle: null, IsDueAgain));
        }

        return others.FirstOrDefault(move => IsUsable(move));
    }

    private bool IsDueAgain(int unit, int action)
    {
        (string name, int copy) = observed.LabelOf(unit);
        var move = new Move(unit, 0, "") { Action = action };
        return IsSetAside!((name, copy, MethodOf(move))) == false && HasPlace(move);
    }

    private bool IsUsable(int unit, int action) => IsUsable(new Move(unit, 0, "") { Action = action });

    private bool IsUsable(Move move) => IsAllowed(move) && HasPlace(move);

    private bool IsAllowed(in Move move)
    {
        if (IsSetAside is null || move.Exploits)
            return true;
        (string name, int copy) = observed.LabelOf(move.Unit);
        bool isSetAside = IsSetAside((name, copy, MethodOf(move))) == true;
        IsHeldBack |= isSetAside;
        return !isSetAside;
    }

    private bool HasPlace(in Move move)
    {
        if (move.Exploits || (Gates is null && double.IsPositiveInfinity(observed.SecondsLeft)))
            return true;
        string method = MethodOf(move);
        if (
            observed.SecondsLeft
            <= (observed.Jobs.HasTimed(method) ? LeastShareOfSeconds * observed.Jobs.SecondsOf(method) : 0)
        )
        {
            IsLate = true;
            return false;
        }

        if (Gates is null || (ofMethod?.GetValueOrDefault(method) ?? running) < Gates(method).Places)
            return true;
        Awaited ??= method;
        return false;
    }

    private bool FitsPot(in Move move) => claims?.Fits(move) != false;

    private string MethodOf(in Move move) =>
        instance.TypeOf(move.Unit).ActionName(observed[move.Unit].State, move.Action) ?? "";

    private void Count(in Move move, int change)
    {
        running += change;
        if (ofMethod is not null)
            CollectionsMarshal.GetValueRefOrAddDefault(ofMethod, MethodOf(move), out _) += change;
    }

    private bool StopsRepeating(int unit) => toRepeat.RemoveAll(move => move.Unit == unit) > 0;
}
