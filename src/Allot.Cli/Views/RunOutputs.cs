using Allot.Campaigns;
using Allot.Data.Readers;

namespace Allot.Cli.Views;

/// <summary>All that follows a run while it goes: the history, the table of results, and the terminal.</summary>
internal sealed class RunOutputs(
    Campaign campaign,
    Journal? journal,
    HistoryAppender? history,
    ResultsFile? results,
    Terminal terminal
)
{
    /// <summary>More names than this fit no terminal's line.</summary>
    private const int NamesShown = 8;

    /// <summary>So many answers in a row, in so few exit codes, are likelier to be a program's way of succeeding.</summary>
    private const int AttemptsBeforeHint = 8;
    private const int MostSteadyCodes = 3;

    private readonly LiveCourse course = new(campaign);
    private int named = campaign.Attempts.Count;

    public void CatchUp()
    {
        history?.CatchUp(campaign, journal, isLast: false);
        results?.CatchUp(campaign);
        for (; named < campaign.Attempts.Count; named++)
        {
            Attempt attempt = campaign.Attempts[named];
            Model model = campaign.Plan.Model;
            // With methods or tries a failure is ordinary, until it is the job's last.
            bool goesOn = attempt.Decision.Job is not null && !IsLast(attempt);
            if (attempt.HasFailed && (!goesOn || attempt.Process is { Fault: not null } or { IsOutOfMemory: true }))
                terminal.Note($"Failed: {FailureView.Describe(attempt)}");
            if (attempt.Result is { Status: RunStatus.Retry, IsProvisional: false } && attempt.Process is not null)
                terminal.Note($"No result, so it stays open: {FailureView.Describe(attempt)}");
            if (named + 1 == AttemptsBeforeHint)
                HintAtOkCodes();
            if (attempt.HasOverspent(model))
            {
                terminal.Note(
                    $"Overspent: {Show.Work(attempt.Decision)} took {Show.Time(model, attempt.Result.Spent!.Value)}, over its limit of {Show.Time(model, attempt.Decision.Limit)}."
                );
            }
        }
    }

    public void Finish()
    {
        history?.CatchUp(campaign, journal, isLast: true);
        CatchUp();
        if (named is > 1 and < AttemptsBeforeHint)
            HintAtOkCodes();
    }

    public void ShowLive(IReadOnlyList<Decision> running)
    {
        string heading = course.Latest() is { } total ? $", on course for {Show.Mean(total)}" : "";
        string failed = campaign.Ledger.Count(RunStatus.Failed) is > 0 and var count ? $", {count:N0} failed" : "";
        terminal.Progress?.Report(
            new(
                $"{Show.Time(campaign.Plan.Model, campaign.Remaining)} left, reward {Show.Number(campaign.Reward)}{heading}{failed}; "
                    + $"running {Show.Some([.. running.Select(Show.Work)], NamesShown)}",
                campaign.Spent / campaign.Budget
            )
        );
    }

    /// <summary>Exit code 1 alone is how nearly every program fails.</summary>
    private void HintAtOkCodes()
    {
        Attempt[] ended =
        [
            .. campaign.Attempts.Where(attempt =>
                attempt.Result is { Status: RunStatus.Ok or RunStatus.Failed } or { IsProvisional: true }
            ),
        ];
        int?[] codes =
        [
            .. ended
                .Select(attempt =>
                    (attempt.HasFailed || attempt.Result.IsProvisional) && attempt.Process is { Fault: null }
                        ? attempt.Process.ExitCode
                        : null
                )
                .Distinct()
                .Order(),
        ];
        if (codes is { Length: > 0 and <= MostSteadyCodes } and [> 0, ..] and not [1])
        {
            terminal.Note(
                $"No attempt has succeeded, and all exited with {string.Join(" or ", codes)}. If that is how this program answers, add --ok-codes {string.Join(',', codes)}."
            );
        }
    }

    private bool IsLast(Attempt attempt) => !campaign.CanGoOn(attempt.Decision);
}
