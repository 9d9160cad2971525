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
    /// The moves that it would make on other units than the one just chosen, best first. Unless they are wanted
    /// <paramref name="atAnyPrice"/>, only those that the plan expects to make anyway. Units with no usable method may be left out.
    /// </summary>
    public virtual IEnumerable<Move> Alternatives(bool atAnyPrice, Func<int, int, bool> isUsable) => [];

    /// <summary>Moves with other methods that are worth their cost to a worker who would otherwise be <paramref name="idle"/> for so many seconds. It looks only at the methods of a unit that are usable. With no such time, each need only be worth its own cost.</summary>
    public virtual IEnumerable<Move> Substitutes(double? idle, Func<int, int, bool> isUsable) => [];

    /// <summary>A move that it takes to be under way has given up its worker, and is to be made later.</summary>
    public virtual void Postponed(in Move move) { }

    /// <summary>Called before the observed state changes.</summary>
    public virtual void Beginning(in Move move) { }

    /// <summary>Called after the observed state has changed.</summary>
    public virtual void Ended(in Move move, in Observation seen) { }
}
