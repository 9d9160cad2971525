namespace Allot.Campaigns;

/// <summary>
/// What a command or a program asks for when it begins or resumes a campaign. A resume is held against the call before it, and
/// not against the present plan, so the same call again keeps the jobs and the budget that a program has added since.
/// </summary>
/// <param name="Model">The work, the total budget and the workers.</param>
/// <param name="MostPerJob">As <see cref="PlanOptions.MostPerJob"/>.</param>
/// <param name="Learns">Whether results are to be learned from, where the work allows that.</param>
/// <param name="Policy">Its name.</param>
internal sealed record Call(Model Model, double? MostPerJob, bool Learns, string Policy)
{
    /// <summary>Whether the budget was given with this very call. One that only came with a file may have been topped up since.</summary>
    public bool StatesBudget { get; init; } = true;

    /// <summary>What 'auto' happened to pick is no choice of the user's.</summary>
    private string ChosenPolicy => Policy is "exact" or "heuristic" ? "auto" : Policy;

    public static Call Of(Plan plan) => new(plan.Model, plan.Options.MostPerJob, plan.Learns, plan.Policy);

    /// <summary>What has to change for the <paramref name="campaign"/> to obey this call.</summary>
    public Amendment For(Campaign campaign)
    {
        Call last = campaign.LastCall;
        bool learnsAsBefore = Learns == last.Learns || !campaign.FirstPlan.Instance.CanLearn;
        return new()
        {
            IsCalled = true,
            Budget = StatesBudget && Model.Budget != last.Model.Budget ? Model.Budget : null,
            LeastBudget = Model.Budget,
            Unit = Model.Unit,
            Workers = Model.Workers,
            Pace = Model.Pace,
            Restarts = Model.Interrupt == Interrupt.Restart,
            Work = Model.Jobs.IsEmpty || new WorkChange(last.Model, Model).IsEmpty ? null : Model,
            AlwaysPlans = MostPerJob != last.MostPerJob || ChosenPolicy != last.ChosenPolicy || !learnsAsBefore,

            // What an open attempt has taken from a pot has still to be charged.
            KeepsRunning = Model.IsPot && !Model.Jobs.IsEmpty,
        };
    }
}
