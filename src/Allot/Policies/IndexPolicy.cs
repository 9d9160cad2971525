namespace Allot.Policies;

/// <summary>A policy that always takes the unit with the highest index.</summary>
internal abstract class IndexPolicy : Policy
{
    /// <summary>Whether <see cref="MoveFor"/> uses the runner-up's index.</summary>
    public virtual bool WeighsRival => false;

    public sealed override bool SharesPot => true;

    /// <summary>It must not rise as time runs out. A unit at 0 is dropped.</summary>
    public abstract double Index(ObservedState observed, int unit);

    public abstract Move MoveFor(ObservedState observed, int unit, double rival);

    public sealed override Controller NewController(ObservedState observed) => new ByIndex(observed, this);

    private sealed class ByIndex(ObservedState observed, IndexPolicy policy)
        : RankingController(observed, areCopiesAlike: true)
    {
        protected override double Score(int unit) =>
            policy.Index(Observed, unit) is > 0 and var index ? index : Worthless;

        protected override Move MoveFor(int unit, double score) =>
            policy.MoveFor(Observed, unit, policy.WeighsRival ? Math.Max(0, RunnerUp(unit)) : 0);
    }
}
