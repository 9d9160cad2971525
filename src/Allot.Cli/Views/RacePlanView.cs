namespace Allot.Cli.Views;

/// <summary>A race has no table to follow: its moves depend on how the trials compare.</summary>
internal sealed class RacePlanView(Plan plan) : ArmPlanView(plan)
{
    private string Course
    {
        get
        {
            (int breadth, double first, double last, bool probes) = RaceOutline.Of(Plan);
            double trials = Plan.Model.Arms.Sum(arm => (double)arm.Count);
            return $"First train {(breadth < trials ? $"about {breadth:N0} of the" : "all")} "
                + $"{Show.Count(trials, "trial")} to step {first:N0}. "
                + $"Then go on with whichever is most likely to pass the best so far, up to step {last:N0}."
                + (probes ? " If the first few curves cross, trials are taken one at a time instead." : "");
        }
    }

    public override void Print(Terminal terminal)
    {
        terminal.Line();
        terminal.Line(Course);
        terminal.Line("Save the plan with --out; 'next' or 'run' then says which trial to train and for how long.");
    }

    public override PlanDocument Explained()
    {
        PlanDocument explained = base.Explained() with { Race = Course };
        return new Answer(Plan).HasFigures
            ? explained
            : explained with
            {
                RewardMeaning =
                    "Here they are for curves that stand in for yours, so they show only how the budget matters.",
            };
    }
}
