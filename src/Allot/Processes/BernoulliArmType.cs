namespace Allot.Processes;

/// <summary>A Bernoulli arm. Its state number is the count of successes.</summary>
internal sealed class BernoulliArmType(BernoulliArm arm, double deadline, bool exploits) : ArmType
{
    public double Alpha { get; } = arm.Alpha;

    public double Beta { get; } = arm.Beta;

    public int Batch { get; } = arm.Batch;

    public bool Exploits { get; } = exploits;

    /// <inheritdoc cref="Instance.Detail"/>
    public double Detail { get; init; } = 1;

    /// <summary>The most plays that fit in the budget.</summary>
    public int MostPlays { get; } = (int)Math.Min(int.MaxValue, deadline / arm.Batch);

    public override IEnumerable<double> Durations => MostPlays > 0 ? [Batch] : [];

    public override DecisionProcess Aggregated => Coarse.Process;

    private AggregatedBetaProcess Coarse => field ??= new AggregatedBetaProcess(this);

    /// <summary>Prior and observed trials together.</summary>
    public double Weight(int plays) => Alpha + Beta + ((double)plays * Batch);

    public double Mean(int successes, int plays) => (Alpha + successes) / Weight(plays);

    /// <summary>It never stops paying, so a play of another arm beside it is a play that it loses.</summary>
    public override double Need(int state) => double.PositiveInfinity;

    public override double MostCost(Interrupt interrupt) => double.PositiveInfinity;

    public override double Duration(int state) => Batch;

    public override double Reward(int state, int plays) => Exploits ? 0 : Batch * Mean(state, plays);

    public override double Exploit(int state, int plays) => Exploits ? Mean(state, plays) : 0;

    public override string StateName(int state, int plays) =>
        string.Create(CultureInfo.InvariantCulture, $"{state} of {(long)plays * Batch}");

    public override int AggregateState(int state, int plays) => Coarse.StateOf(state, plays);

    public override DecisionProcess ToProcess(Interrupt interrupt) => BetaLattice.Build(this, MostPlays);

    public override int ProcessState(int state, int plays, Interrupt interrupt) =>
        BetaLattice.StateOf(this, state, plays);
}
