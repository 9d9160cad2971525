namespace Allot.Episodes.Rules;

/// <summary>
/// The fast path for a job with one method and one try. All that can be known of it is the stage that it has reached,
/// which is the state that the kernels read.
/// </summary>
internal sealed class StagedJobRules : JobRules
{
    public override UnitStatus Advance(ObservedState observed, in Move move, in Observation seen)
    {
        if (!seen.IsStopped)
            return UnitStatus.Gone;

        Instance instance = observed.Instance;
        JobType job = instance.JobOf(move.Unit);
        ref UnitState state = ref observed[move.Unit];
        ref double age = ref observed.Jobs.Age(move.Unit);
        age = Math.Max(age, observed.Jobs.Progress(move.Unit) + seen.Cost);
        state.State = job.StagesWithin(age * Precision.Above);
        state.Plays++;
        bool comesBack = !seen.IsHung && instance.Interrupt is Interrupt.Pause or Interrupt.Restart;
        return comesBack && (state.State < job.Stages || instance.IsFitted) ? UnitStatus.Waiting : UnitStatus.Shelved;
    }

    /// <summary>With nothing else to try, a success that the model does not pay for pays nothing.</summary>
    protected override double Pay(PortfolioType job, int method, double duration) =>
        RewardNear(job.Table.Outcomes[0][method], duration);
}
