using Allot.Policies.Methods;

namespace Allot.Policies.Exact;

/// <summary>
/// Plays what a <see cref="JointSolver"/> decides. A solver that <paramref name="remembers"/> answers each state once.
/// </summary>
internal sealed class JointController(ObservedState observed, JointSolver solver, bool remembers) : Controller(observed)
{
    /// <summary>
    /// Takes over once a job with methods has done what the model rules out, and so has no state here.
    /// </summary>
    private readonly Controller? offModel = observed.Instance.HasPortfolios
        ? new MethodPolicy(observed.Instance, MethodPolicy.UsualBlend).NewController(observed)
        : null;
    private bool isOffModel;

    /// <summary>The share of the budget by which counted ticks and the clock may differ from rounding alone.</summary>
    private const double Drift = 1e-11;

    /// <summary>Limits the memory of a long simulation.</summary>
    private const int MostRemembered = 1 << 20;

    private readonly Dictionary<UInt128, (int Position, int LastState)> decided = [];
    private readonly Census census = new(observed, solver.Joint, unit =>
        solver.Joint.PositionOf(observed, unit) is >= 0 and var at && solver.Joint.Matters(at) ? at : -1
    );
    private long countedLeft;
    private double progress;

    public override void Reset(ulong seed)
    {
        countedLeft = solver.Grid.Ticks;
        isOffModel = false;
        census.Reset();
    }

    public override void Beginning(in Move move)
    {
        census.Moved(move.Unit);
        progress = Observed.Jobs.Progress(move);
        if (isOffModel)
            offModel!.Beginning(move);
    }

    public override void Ended(in Move move, in Observation seen)
    {
        census.Moved(move.Unit);
        countedLeft -= solver.Grid.Floor(progress + seen.Cost) - solver.Grid.Floor(progress);
        if (isOffModel)
        {
            offModel!.Ended(move, seen);
        }
        else if (Observed.Jobs.IsOffModel(move.Unit))
        {
            isOffModel = true;
            offModel!.Reset(0);
        }
    }

    public override Move Choose()
    {
        if (isOffModel)
            return offModel!.Choose();
        if (Observed.Left < 0)
            return Move.None;

        // Counting ticks as the solver does finds its states again; the clock takes over when reality has drifted from
        // the model.
        long left = Math.Min(solver.Grid.Ticks, solver.Grid.Floor(Observed.Left));
        if (countedLeft >= 0 && Math.Abs(countedLeft - left) <= Drift * solver.Grid.Ticks)
            left = countedLeft;
        lock (solver)
        {
            census.Take();
            UInt128 key = solver.Joint.Hash + JointState.Code(~left);
            if (!decided.TryGetValue(key, out (int Position, int LastState) decision))
            {
                decision = solver.Decide(left);
                if (remembers && decided.Count < MostRemembered)
                    decided[key] = decision;
            }

            if (decision.Position < 0)
                return Move.None;
            return MoveOf(census.UnitAt(decision.Position), decision.LastState);
        }
    }

    private Move MoveOf(int unit, int lastState)
    {
        DecisionProcess process = solver.Joint.Processes[Instance.Units.Type[unit]];
        int action = process.Action[lastState];
        if (!Instance.HasJobs)
            return Observed.Arms.Play(unit, solver.Reason, action);
        if (!Instance.HasPortfolios)
        {
            return Observed.Jobs.RunThrough(
                unit,
                Instance.Interrupt == Interrupt.Restart ? (lastState + 1) / 2 : lastState,
                solver.Reason
            );
        }

        Move move = Observed.Jobs.RunFor(
            unit,
            action,
            process.End[lastState] - Observed.Jobs.Known(unit).Progress(action),
            isSure: false,
            solver.Reason
        );
        bool isSure = !remembers && Observed.Expected(move).Finishes >= Precision.Below;
        return isSure ? Observed.Jobs.RunFor(unit, action, move.Limit, isSure, solver.Reason) : move;
    }
}
