namespace Allot.Simulation.Kinds;

/// <summary>Draws the results of one kind of work from the model.</summary>
internal abstract class OutcomeSampler
{
    /// <summary>Longer lists of chances go on the heap.</summary>
    protected const int OnStack = 256;

    /// <summary>How much better than expected the run's draws have been, valued by the dual. Its mean is zero.</summary>
    public double Control { get; protected set; }

    protected ulong Run { get; private set; }

    public virtual void Begin(ulong run)
    {
        Run = run;
        Control = 0;
    }

    public abstract Observation Draw(ObservedState observed, in Move move);
}
