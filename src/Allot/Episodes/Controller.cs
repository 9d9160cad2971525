namespace Allot.Episodes;

/// <summary>
/// A policy within one episode. Its choice must follow from the seed and from what began and ended, never from how
/// often it was asked, because a journal is replayed without asking.
/// </summary>
internal abstract class Controller(ObservedState observed)
{
    /// <summary>Whether the best arms are cashed in when it has nothing more to play.</summary>
    public virtual bool CashesInAtEnd => true;

    /// <summary>
    /// Whether it is told of a move that had no result, and then ranks that unit again. For any other, the move still seems to be
    /// under way, and the dispatcher makes it again.
    /// </summary>
    public virtual bool Reconsiders => false;

    protected ObservedState Observed { get; } = observed;

    protected Instance Instance { get; } = observed.Instance;

    public virtual void Reset(ulong seed) { }

    public abstract Move Choose();

    /// <summary>
    /// Other moves than the one just chosen, best first, that are worth their cost to a worker who would otherwise be
    /// <paramref name="idle"/> for so many seconds.
    /// </summary>
    public virtual IEnumerable<Move> Alternatives(double idle) => [];

    /// <summary>Called before the observed state changes.</summary>
    public virtual void Beginning(in Move move) { }

    /// <summary>Called after the observed state has changed.</summary>
    public virtual void Ended(in Move move, in Observation seen) { }
}
