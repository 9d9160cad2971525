namespace Allot.Processes;

/// <summary>Jobs that behave alike, whatever their names.</summary>
internal sealed class SameJob : IEqualityComparer<Job>
{
    /// <summary>A fitted job lists its most likely cases first, and those tell it apart.</summary>
    private const int HashedCases = 8;

    public bool Equals(Job? x, Job? y) =>
        (x!.Outcomes == y!.Outcomes || x.Outcomes.AsSpan().SequenceEqual(y.Outcomes.AsSpan()))
        && (x.Weight, x.Best) == (y.Weight, y.Best)
        && x.Cases.AsSpan().SequenceEqual(y.Cases.AsSpan())
        && x.Tried.AsSpan().SequenceEqual(y.Tried.AsSpan());

    public int GetHashCode(Job job)
    {
        HashCode hash = default;
        foreach (ref readonly Outcome outcome in job.Outcomes.AsSpan())
            hash.Add(outcome.Duration + outcome.Reward + outcome.Probability);
        foreach (CaseWeight weight in job.Cases.AsSpan()[..Math.Min(HashedCases, job.Cases.AsSpan().Length)])
            hash.Add(weight);
        return hash.ToHashCode();
    }
}

/// <summary>Arms that behave alike, whatever their names.</summary>
internal sealed class SameArm : IEqualityComparer<Arm>
{
    public bool Equals(Arm? x, Arm? y) =>
        (x, y) switch
        {
            (BernoulliArm a, BernoulliArm b) => a.Alpha == b.Alpha && a.Beta == b.Beta && a.Batch == b.Batch,
            (MarkovArm a, MarkovArm b) => a.Start == b.Start
                && a.Metric == b.Metric
                && a.Race == b.Race
                && (
                    a.States == b.States
                    || (
                        a.States.Length == b.States.Length
                        && Enumerable.Range(0, a.States.Length).All(i => SameState(a.States[i], b.States[i]))
                    )
                ),
            _ => false,
        };

    public int GetHashCode(Arm arm) =>
        arm switch
        {
            BernoulliArm prior => HashCode.Combine(prior.Alpha, prior.Beta),
            _ => ((MarkovArm)arm)
                .States.Take(16)
                .Sum(state =>
                    state.Reward + state.ExploitReward + (state.Next.IsDefaultOrEmpty ? 0 : state.Next[0].Probability)
                )
                .GetHashCode(),
        };

    private static bool SameState(ArmState a, ArmState b) =>
        a with { Next = b.Next, Actions = b.Actions } == b
        && a.Next.AsSpan().SequenceEqual(b.Next.AsSpan())
        && a.Actions.AsSpan().SequenceEqual(b.Actions.AsSpan(), EqualityComparer<ArmAction>.Create(SameAction));

    private static bool SameAction(ArmAction? a, ArmAction? b) =>
        a! with { Next = b!.Next } == b && a.Next.AsSpan().SequenceEqual(b.Next.AsSpan());
}
