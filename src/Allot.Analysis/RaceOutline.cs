using Allot.Beliefs.Curves;

namespace Allot.Analysis;

/// <summary>
/// How a race opens: the trials that get a first look, the steps of that look, and those of a whole trial.
/// </summary>
internal sealed record RaceOutline(int Breadth, double FirstSteps, double AllSteps)
{
    public static RaceOutline Of(Plan plan)
    {
        Instance instance = plan.Instance;
        MarkovArmType arm = instance.RacedArm!;
        int breadth = new Race(arm.Race!, arm.Rungs, instance.Exploits).Breadth(instance.Workers * instance.Budget);
        return new(Math.Min(breadth, instance.Units.Count), arm.Rungs[0], arm.Rungs[^1]);
    }
}
