namespace Allot.Episodes;

/// <summary>
/// Chooses nothing. It stands in where results are only recorded, since rebuilding a real policy can take a while.
/// </summary>
internal sealed class IdlePolicy : Policy
{
    public override PolicySettings Settings => throw new NotSupportedException("A stand-in is never saved.");

    public override Controller NewController(ObservedState observed) => new Idle(observed);

    private sealed class Idle(ObservedState observed) : Controller(observed)
    {
        public override Move Choose() => Move.None;
    }
}
