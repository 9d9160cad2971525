namespace Allot.Policies.Exact;

/// <summary>
/// Plays what a <see cref="JointSolver"/> decides. A solver that <paramref name="remembers"/> answers each state once.
/// </summary>
internal sealed class JointController(ObservedState observed, JointSolver solver, bool remembers) : Controller(observed)
{
    /// <summary>The share of the budget by which counted ticks and the clock may differ from rounding alone.</summary>
    private const double Drift = 1e-11;

    /// <summary>Limits the memory of a long simulation.</summary>
    private const int MostRemembered = 1 << 20;

    private readonly Dictionary<UInt128, (int Position, int LastState)> decided = [];
    private long countedLeft;
    private double progress;

    public override void Reset(ulong seed) => countedLeft = solver.Grid.Ticks;

    public override void Beginning(in Move move) => progress = Instance.HasJobs ? Observed.Progress(move.Unit) : 0;

    public override void Ended(int unit, double duration) =>
        countedLeft -= solver.Grid.Floor(progress + duration) - solver.Grid.Floor(progress);

    public override Move Choose()
    {
        if (Observed.Left < 0)
            return Move.None;

        // Counting ticks as the solver does finds its states again; the clock takes over when reality has drifted from
        // the model.
        long left = Math.Min(solver.Grid.Ticks, solver.Grid.Floor(Observed.Left));
        if (countedLeft >= 0 && Math.Abs(countedLeft - left) <= Drift * solver.Grid.Ticks)
            left = countedLeft;
        lock (solver)
        {
            solver.Joint.Load(Observed);
            UInt128 key = solver.Joint.Hash + JointState.Code(~left);
            if (!decided.TryGetValue(key, out (int Position, int LastState) decision))
            {
                decision = solver.Decide(left);
                if (remembers && decided.Count < MostRemembered)
                    decided[key] = decision;
            }

            if (decision.Position < 0)
                return Move.None;
            int unit = UnitAt(decision.Position);
            int stage = Instance.Interrupt == Interrupt.Restart ? (decision.LastState + 1) / 2 : decision.LastState;
            return Instance.HasJobs
                ? Observed.RunThrough(unit, stage, solver.Reason)
                : Observed.Play(unit, solver.Reason);
        }
    }

    private int UnitAt(int position)
    {
        foreach (int unit in Observed.Touched)
        {
            if (Observed[unit].IsReady && solver.Joint.PositionOf(Observed, unit) == position)
                return unit;
        }

        return Observed.FirstFresh(solver.Joint.TypeOf[position]);
    }
}
