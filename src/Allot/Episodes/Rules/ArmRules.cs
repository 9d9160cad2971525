namespace Allot.Episodes.Rules;

/// <summary>An arm moves to the state that its play showed. One that was stopped stays where it was.</summary>
internal abstract class ArmRules : WorkRules
{
    public override UnitStatus Advance(ObservedState observed, in Move move, in Observation seen)
    {
        ref UnitState state = ref observed[move.Unit];
        if (seen.Loss is { } loss)
            observed.Arms.Measure(move.Unit, loss);

        if (seen.Ending == Ending.Moved)
        {
            state.State = seen.Next;
            state.Plays += 1 + seen.Repeats;
        }

        return seen.Ending == Ending.Finished ? UnitStatus.Gone : UnitStatus.Waiting;
    }
}
