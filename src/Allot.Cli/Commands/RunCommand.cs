using System.Diagnostics;
using Allot.Campaigns;
using Allot.Cli.Report;
using Allot.Cli.Views;
using Allot.Data.Journals;
using Allot.Data.Readers;
using Allot.Running;
using Allot.Running.Executors;
using Allot.Running.Slurm;
using Allot.Running.Unix;

namespace Allot.Cli.Commands;

internal sealed class RunCommand : Verb
{
    /// <summary>Planning may take one part in this many of the budget.</summary>
    private const double PlanningShare = 20;

    /// <summary>Seconds: enough to load the code and find a first plan.</summary>
    private const double LeastPlanning = 0.3;

    /// <summary>Seconds: keeps the limit within what a timer can hold.</summary>
    private const double MostPlanning = 1e6;

    /// <summary>'status' touches the journal's lock for an instant.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.2);

    private readonly long since = Stopwatch.GetTimestamp();
    private readonly string[] command;
    private readonly InputFlags input;
    private readonly PlanningFlags planning;
    private readonly PaceFlags pace;
    private readonly ReportFlag report;
    private readonly Flag journal;
    private readonly ExecutorFlags executor;
    private readonly Flag record;
    private readonly Flag results;
    private readonly Flag exitCode;
    private readonly Flag dryRun;
    private readonly Flag json;

    public RunCommand(string[] command)
        : base(
            "run",
            "Carry the plan out: run the command after -- for each job, with {} standing for its name.",
            "allot run --jobs inputs --budget 10s -j 4 -- gzip -k {}\n"
                + "allot run history.csv --jobs jobs.csv --budget 2s --journal night.journal -- echo {}"
        )
    {
        this.command = command;
        input = new(this);
        planning = new(this, input);
        pace = new(this);
        journal = Flag(
            "--journal",
            "FILE",
            "Keep the run here, so that the same command resumes it and a larger --budget tops it up."
        );
        dryRun = Switch("--dry-run", "Print the first commands with their limits, and run and write nothing.");
        executor = new(this);
        record = Flag("--record", "CSV", "Add what happens to this history.");
        results = Flag("--results", "CSV", "Write a row for each attempt, with its exit code or signal and its log.");
        exitCode = Switch("--exit-code", "Exit with 1 if any job failed.");
        report = new(this);
        json = JsonSwitch();
    }

    public override string Trailer => " -- COMMAND [ARGUMENT...]";

    protected override int Execute()
    {
        if (Terminal.IsConsole)
            Children.Claim();
        string?[] read = [.. input.Files, journal.Text, record.Text];
        report.Check([.. read, results.Text]);
        foreach (string path in results.All)
            OutputFile.Check(path, FileKind.Results, read);

        SlurmAllocation? allocation = executor.Allocation();
        CommandSettings commands = executor.Commands(command, journal.Text, Terminal);
        RunSettings settings = executor.Settings with { Deadline = pace.Deadline };
        Problem problem;
        try
        {
            problem = Load(allocation, commands);
        }
        catch (AllotException nothing) when (nothing.Remedy == Remedy.NoWork)
        {
            if (json.IsSet)
                Terminal.Json(RunDocument.OfNoWork);
            else
                Terminal.Line($"{nothing.Message}.");
            return ExitCode.Done;
        }
        if (dryRun.IsSet)
            return Preview(problem, allocation, commands);

        HistoryAppender? history = record.Text is { } target ? new(target, input.Reading.Options, problem.Model) : null;
        using Journal? kept = journal.Text is { } journalPath
            ? Journal.Open(journalPath, new() { Patience = Patience, Warn = Terminal.Note })
            : null;
        if (kept is not null)
            history?.Resume(kept);
        commands = kept is null ? commands : commands with { RunName = kept.Name };
        bool hasWork = kept?.Campaign is null || Resume(kept, problem, allocation, commands);
        Campaign campaign = kept?.Campaign ?? Begin(kept, problem);

        var outputs = new RunOutputs(campaign, kept, history, results.Text is { } table ? new(table) : null, Terminal);
        RunEnd end;
        try
        {
            outputs.CatchUp();
            settings = settings with { Recorded = outputs.CatchUp, Show = outputs.ShowLive, Warn = Terminal.Note };
            end = hasWork
                ? Carry(
                    campaign,
                    settings,
                    commands,
                    executor.Host(allocation, kept, campaign.Plan.Model.Workers, Terminal)
                )
                : RunEnd.NoWork;
        }
        finally
        {
            outputs.Finish();
        }

        if (end.IsBadCommand && campaign.Attempts.Count == 0)
            throw new AllotException($"{end.Explanation}; check the command after --");
        kept?.NoteEnd(end.Code);
        return Conclude(new(campaign, end, commands.Logs), problem);
    }

    private int Preview(Problem problem, SlurmAllocation? allocation, CommandSettings commands)
    {
        using Journal? copy = File.Exists(journal.Text) ? Journal.CopyOf(journal.Text) : null;
        if (copy?.Campaign is not null)
            Resume(copy, problem, allocation, commands with { RunName = copy.Name });
        var preview = new DryRun(copy?.Campaign ?? Begin(null, problem), commands);
        if (json.IsSet)
            Terminal.Json(preview.Document);
        else
            preview.Print(Terminal);
        return ExitCode.Done;
    }

    private RunEnd Carry(Campaign campaign, RunSettings settings, CommandSettings commands, IProcessHost host)
    {
        Model model = campaign.FirstPlan.Model;
        long logs =
            (model.Jobs.Sum(job => (long)job.Count) * Math.Max(1, model.Methods.Length))
            + model.Arms.Sum(arm => (long)arm.Count);

        // Starting up and planning are part of the time that the user gave.
        var runner = new Runner(
            campaign,
            new CommandExecutor(commands, host, logs),
            settings with
            {
                AlreadyTaken = Stopwatch.GetElapsedTime(since).TotalSeconds,
            }
        );
        CancellationToken interruption = Terminal.Interruption(hasJobsToEnd: true);
        using RunSignals? signals = Terminal.IsConsole
            ? new(Terminal.Interrupt, () => runner.Suspend(RunSignals.Sleep))
            : null;
        return runner.Run(interruption);
    }

    private int Conclude(RunSummary summary, Problem problem)
    {
        if (json.IsSet)
            Terminal.Json(summary.Document);
        else
            summary.Print(Terminal, canResume: journal.IsSet);
        if (summary.End.IsFailure)
        {
            Terminal.Fail(
                summary.End.IsUnreadable
                    ? summary.End.Trouble
                    : $"{summary.End.Trouble}. That is trouble of the set-up and no result of a job, so it was not recorded."
            );
        }
        report.Write(Terminal, summary.Report(problem.Source, planning.Options(Terminal)));
        return summary.End.IsFailure || (exitCode.IsSet && summary.Failures.Length + summary.Unconfirmed.Length > 0)
            ? ExitCode.Failed
            : ExitCode.Done;
    }

    private Problem Load(SlurmAllocation? allocation, CommandSettings commands)
    {
        input.Methods = [.. executor.Methods];
        input.OnlyNamedMethodsRun = command.Length == 0 && executor.Methods.Length > 0;
        double? timeLeft = allocation is { TimeLeft: < double.PositiveInfinity and var left } ? Math.Floor(left) : null;
        Problem problem = pace.Apply(input.Load(Terminal, timeLeft, mayBeMissing: record.Text), Terminal);
        Model model = problem.Model;
        if (model.Split is { PlaysOne: false })
        {
            throw new AllotException(
                "a command cannot serve a split batch; follow the plan with 'next' and 'tell --counts'"
            );
        }
        if (model.Funnel is { DailyCalls: not null })
        {
            throw new AllotException(
                "--batch sizes a day's sheet, and a run calls until its budget is spent; leave it out"
            );
        }

        if (model.Jobs.IsEmpty && record.IsSet)
        {
            throw new AllotException(
                "--record writes a history of jobs, and this model has arms; the journal holds their results"
            );
        }
        commands.Check(model, problem.Source);
        int? slots = allocation?.Tasks ?? executor.Connect(Terminal, dryRun.IsSet);
        int workers = !input.Workers.IsSet && model.Workers == 1 ? slots ?? 1 : model.Workers;
        executor.Check(model);
        return problem with
        {
            Model = model with { Workers = workers, Unit = model.Unit ?? (model.Jobs.IsEmpty ? null : Model.Seconds) },
        };
    }

    private Campaign Begin(Journal? kept, Problem problem)
    {
        bool isAsSaved =
            problem.Saved is { } saved
            && !input.ChangesModel
            && !planning.ChangesPlan
            && (planning.Learns || !saved.Learns)
            && saved.Model.Pace == problem.Model.Pace
            && saved.Model.Workers == problem.Model.Workers;
        Plan plan = isAsSaved ? (problem.Saved! with { Model = problem.Model }).Open() : Replan(problem.Model, problem);
        new Answer(plan).Print(Terminal.Note);
        return kept?.Begin(plan, problem.PlanHash ?? "", problem.WorkHash) ?? new(plan);
    }

    /// <summary>Returns whether any work is left.</summary>
    private bool Resume(Journal kept, Problem problem, SlurmAllocation? allocation, CommandSettings commands)
    {
        WorkIdentity.Require(kept, problem.Source, problem.PlanHash, problem.Model, problem.Skipped);
        if (!dryRun.IsSet && UnixHost.EndLeftovers(kept) is > 0 and var ended)
            Terminal.Note($"Ended {Show.Count(ended, "leftover")} of the run that died.");

        Campaign campaign = kept.Campaign!;
        var reports = new Reports(commands);
        ResultKeeper.Recover(campaign, reports.Of);
        campaign.Sync();
        if (!dryRun.IsSet)
            reports.Remove();

        Model model = problem.Model;
        Amendment amendment = planning.CallFor(problem, Terminal).For(campaign) with
        {
            // A new allocation adds its time.
            LeastBudget = model.Budget + (allocation is not null && problem.IsFitted ? campaign.Spent : 0),
        };
        WorkChangeView.Print(Terminal, new(campaign.Work, amendment.Work ?? campaign.Work), new(campaign));
        bool hasWork = campaign.Amend(amendment, rest => Replan(rest, problem));
        Terminal.Note(
            $"Resuming after {Show.Count(campaign.Attempts.Count, "result")}, with {Show.Time(model, campaign.Remaining)} left."
        );
        return hasWork;
    }

    /// <summary>Planning comes out of the budget, so by default it may take a twentieth of it.</summary>
    private Plan Replan(Model model, Problem problem) =>
        planning
            .Plan(
                model,
                Terminal,
                model.Jobs.IsEmpty || model.IsPot
                    ? null
                    : TimeSpan.FromSeconds(Math.Clamp(model.Budget / PlanningShare, LeastPlanning, MostPlanning)),
                problem.Saved
            )
            .Plan;
}
