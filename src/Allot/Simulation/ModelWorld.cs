using Allot.Simulation.Kinds;

namespace Allot.Simulation;

/// <summary>
/// Draws outcomes from the model. A draw depends only on the run, the unit and its count of plays, so all policies meet
/// the same luck.
/// </summary>
internal sealed class ModelWorld(Instance instance, ControlVariate? variate, RareDraws? rare = null) : World
{
    public OutcomeSampler Outcomes { get; } =
        instance.HasJobs ? new JobSampler(instance, variate, rare) : new ArmSampler(instance, variate, rare);

    public ModelWorld At(ulong seed)
    {
        Outcomes.Begin(seed);
        return this;
    }

    public override Observation Play(ObservedState observed, in Move move) => Outcomes.Draw(observed, move);
}
