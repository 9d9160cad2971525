namespace Allot.Beliefs.Learning;

/// <summary>
/// When a stratum takes its results in. That means looking at every member afresh, so it waits until they have grown by a
/// share, which depends on their number alone.
/// </summary>
internal sealed class Intake(Model model, double members, double pastRuns)
{
    private readonly double growth = model.PastRuns > 0 ? Constants.GrowthWithHistory : Constants.Growth;
    private int waiting;

    public double Behind { get; private set; } = pastRuns;

    /// <summary>The number of the result at which it last took them in.</summary>
    public int Latest { get; private set; } = -1;

    /// <summary>Returns whether they are due.</summary>
    public bool Add() => ++waiting >= Math.Max(growth * Behind, members / Constants.MembersPerResult);

    public void TakeIn(int number) => (Behind, waiting, Latest) = (Behind + waiting, 0, number);
}
