using Allot.Beliefs.Curves;

namespace Allot.Analysis;

/// <summary>
/// How a race opens: the trials that get a first look, the steps of that look, those of a whole trial, and
/// whether it first finds out if such looks can be trusted.
/// </summary>
internal sealed record RaceOutline(int Breadth, double FirstSteps, double AllSteps, bool Probes)
{
    public static RaceOutline Of(Plan plan)
    {
        Instance instance = plan.Instance;
        MarkovArmType arm = instance.RacedArm!;
        var race = new Race(
            arm.Race!,
            arm.Rungs,
            new(arm.Rungs.Length),
            instance.Workers * instance.Budget,
            instance.Exploits
        );
        return new(Math.Min(race.Breadth, instance.Units.Count), arm.Rungs[0], arm.Rungs[^1], race.Probes);
    }
}
