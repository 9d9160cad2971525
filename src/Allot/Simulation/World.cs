namespace Allot.Simulation;

/// <summary>
/// What really happens when a move is made. Only the driver sees it; a policy sees the result once its time has passed.
/// </summary>
internal abstract class World
{
    public abstract Observation Play(ObservedState observed, in Move move);
}
