using Allot.Campaigns;
using Allot.Cli.Report;
using Allot.Cli.Views;
using Allot.Data.Journals;
using Allot.Data.Readers;
using Allot.Running;

namespace Allot.Cli.Commands;

internal sealed class StatusCommand : Verb
{
    private readonly Func<string[]> path;
    private readonly Flag onlyOpen;
    private readonly Flag results;
    private readonly ReportFlag report;
    private readonly Flag json;

    public StatusCommand()
        : base(
            "status",
            "Show what has run and what is running, also while the run is going.",
            "allot status work.journal"
        )
    {
        path = Positional("JOURNAL", "The journal of 'run' or 'next'.", ArgumentArity.ExactlyOne);
        onlyOpen = Switch("--open", "Print only the names of the jobs that are not done, one on a line.");
        results = Flag("--results", "CSV", "Also write a row for each attempt, as 'run --results' does.");
        report = new(this);
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        report.Check([.. path(), results.Text]);
        using Journal journal = Open(path()[0]);
        Campaign campaign = journal.Campaign
            ?? throw new AllotException(
                $"{journal.Path}: the journal is empty; its run has not begun, or is still planning"
            );
        if (results.Text is { } table)
        {
            OutputFile.Check(table, FileKind.Results, [journal.Path]);
            new ResultsFile(table).CatchUp(campaign);
        }
        if (report.IsSet)
        {
            var summary = new RunSummary(campaign, RunEnd.Of(journal), logs: "");
            report.Write(Terminal, summary.Report(journal.Path, campaign.Plan.Options));
        }
        if (onlyOpen.IsSet)
            return ListOpen([.. new Tally(campaign).Open.Select(job => job.Name)]);

        Attempt[] failures =
        [
            .. campaign.Attempts.Where(attempt => attempt.HasFailed).TakeLast(JournalIndex.FailuresKept),
        ];
        var status = new StatusDocument(
            campaign.Reward,
            campaign.Spent,
            campaign.Budget,
            campaign.Predicted,
            campaign.CourseNow()?.Expected(),
            campaign.Ledger.Runs,
            campaign.Ledger.Count(RunStatus.Ok),
            campaign.Ledger.Count(RunStatus.Failed),
            campaign.Ledger.Count(RunStatus.Timeout),
            JournalLock.IsHeld(journal.Path),
            [
                .. campaign.Pending.Select(open => new OpenAttempt(
                    open.Id,
                    open.Name,
                    open.Copy,
                    open.Method,
                    open.Worker + 1,
                    campaign.AgeOf(open),
                    open.Limit
                )),
            ],
            [.. failures.Select(FailedAttempt.Of)]
        )
        {
            Methods = campaign.Work.NamesMethods ? new Tally(campaign).Methods : [],
        };
        if (json.IsSet)
            Terminal.Json(status);
        else
            Print(status, campaign, failures);
        return ExitCode.Done;
    }

    /// <summary>Totals need only the journal's index. All else needs its attempts, and so does the table of methods.</summary>
    private Journal Open(string file)
    {
        var journal = Journal.Open(
            file,
            JournalAccess.ToLook with
            {
                Skims = !onlyOpen.IsSet && !results.IsSet && !report.IsSet,
            }
        );
        if (journal is not { WasSkimmed: true, Campaign.Work.NamesMethods: true })
            return journal;

        journal.Dispose();
        return Journal.Open(file, JournalAccess.ToLook);
    }

    private int ListOpen(string[] names)
    {
        if (json.IsSet)
            Terminal.Json(new OpenJobsDocument(names));
        else
            Array.ForEach(names, Terminal.Line);
        return ExitCode.Done;
    }

    private void Print(StatusDocument status, Campaign campaign, Attempt[] failures)
    {
        Model model = campaign.Plan.Model;
        Terminal.Line(
            $"Earned {(model.KeepsBest ? RewardTerms.Of(campaign.Work).Expected(status.Reward) : Show.Number(status.Reward))} in {Show.Time(model, status.Spent)} of {Show.Time(model, status.Budget)}. "
                + (status.InUse ? "The run is going." : "No run is going.")
        );
        if (status.OnCourseFor is { } course)
        {
            var terms = RewardTerms.Of(campaign.Work);
            string planned = status.Predicted is { } predicted
                ? $", where the plan expected {terms.Amount(predicted)}"
                : "";
            Terminal.Line($"It is on course for {terms.Amount(course)} in all{planned}.");
        }
        Terminal.Line(
            $"{Show.Count(status.Attempts, "attempt")}: {status.Ok:N0} ok, "
                + $"{status.Failed:N0} failed, {status.Timeout:N0} stopped"
                + (
                    campaign.Ledger.Count(RunStatus.Retry) is > 0 and var retries
                        ? $", {retries:N0} with no result."
                        : "."
                )
        );
        MethodTable.Print(Terminal, model, status.Methods);
        FailureView.Print(Terminal, failures, status.Failed, "failed attempt");
        if (status.Running.Length > 0)
            Terminal.Line(status.InUse ? "Running:" : "Begun, with no result yet:");
        foreach (Decision open in campaign.Pending)
        {
            string age = status.InUse && !model.IsPot ? $"{Show.Time(model, campaign.AgeOf(open))} of " : "";
            Terminal.Line(
                $"  {Show.Work(open)}: {age}at most {Show.Time(model, open.Limit)}, on worker {open.Worker + 1}"
            );
        }
    }
}
