using System.Diagnostics;
using Allot.Cli.Report;
using Allot.Cli.Views;
using Allot.Data.Readers;
using Allot.Running;
using Allot.Running.Executors;
using Allot.Running.Journals;

namespace Allot.Cli.Commands;

internal sealed class RunCommand : Verb
{
    /// <summary>Planning may take one part in this many of the budget.</summary>
    private const double PlanningShare = 20;

    /// <summary>Seconds: enough to load the code and find a first plan.</summary>
    private const double LeastPlanning = 0.3;

    /// <summary>Seconds: keeps the limit within what a timer can hold.</summary>
    private const double MostPlanning = 1e6;

    private readonly long since = Stopwatch.GetTimestamp();
    private readonly string[] command;
    private readonly InputFlags input;
    private readonly PlanningFlags planning;
    private readonly ReportFlag report;
    private readonly Flag journal;
    private readonly Flag executor;
    private readonly Flag okCodes;
    private readonly Flag logs;
    private readonly Flag record;
    private readonly Flag grace;
    private readonly Flag mostPaused;
    private readonly Flag json;

    public RunCommand(string[] command)
        : base(
            "run",
            "Carry the plan out: run the command after -- for each job, with {} standing for its name.",
            "allot run history.csv --jobs jobs.csv --budget 2s --journal night.journal -- echo {}"
        )
    {
        this.command = command;
        input = new(this);
        planning = new(this);
        journal = Flag(
            "--journal",
            "FILE",
            "Keep the run here, so that the same command resumes it and a larger --budget tops it up."
        );
        executor = Flag("--executor", "WHERE", "Where jobs run.", "local", "slurm");
        okCodes = Flag("--ok-codes", "LIST", "The exit codes that mean success, as in 10,20. The default is 0.");
        logs = Flag(
            "--logs",
            "FOLDER",
            "Where each job's output goes. The default is beside the journal, or under allot-logs."
        );
        record = Flag("--record", "CSV", "Add what happened to this history.");
        grace = Flag(
            "--grace",
            "TIME",
            "The time from TERM to KILL. The default is a tenth of the limit, from 50ms to 2s."
        );
        mostPaused = Flag(
            "--max-paused",
            "N",
            $"The most jobs to keep paused. The default is {RunSettings.DefaultMostPaused}."
        );
        report = new(this);
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        if (OperatingSystem.IsWindows())
        {
            throw new AllotException(
                "run needs POSIX process groups, which Windows does not have; "
                    + "use it under WSL, or drive the jobs yourself with 'next' and 'tell'"
            );
        }
        foreach (string path in report.Paths)
            OutputFile.Check(path, [.. input.Files, journal.Text, record.Text]);
        SlurmAllocation? allocation = executor.Choice == "slurm" ? SlurmAllocation.Current() : null;
        Executor where = allocation is null ? new Executor() : new SlurmExecutor(allocation, Terminal.Note);
        RunSettings settings = Settings();
        Problem problem = Load(allocation, where);
        HistoryAppender? history = record.Text is { } target ? new(target, input.Reading.Options) : null;

        using JournalFile? file = journal.Text is { } journalPath
            ? new JournalFile(journalPath, mustExist: false, TimeSpan.Zero)
            : null;
        JournaledEpisode episode = new JournaledEpisode(file, PlanningFlags.Restore).Replay();
        bool hasWork = episode.HasBegun ? Resume(episode, problem, allocation, where) : Begin(episode, problem);

        // Starting up and planning are part of the time that the user gave.
        using var runner = new Runner(
            episode,
            where,
            settings with
            {
                AlreadyTaken = Stopwatch.GetElapsedTime(since).TotalSeconds,
                Show = running => RunSummary.ShowLive(Terminal, episode, running),
            }
        );
        RunEnd end = hasWork ? runner.Run(Terminal.Interruption(hasJobsToEnd: true)) : RunEnd.NoWork;
        var summary = new RunSummary(episode, end, settings.Logs);
        if (json.IsSet)
            Terminal.Json(summary.Write);
        else
            summary.Print(Terminal, file is not null);
        if (history is not null)
            episode.RecordTo(history);
        report.Write(
            Terminal,
            new(problem.Source, summary.Write)
            {
                Plan = episode.FirstPlan,
                Realised = summary.Realised,
                Options = planning.Options(Terminal),
            }
        );
        return end == RunEnd.NoNodes ? ExitCode.Failed : ExitCode.Done;
    }

    private RunSettings Settings() =>
        new(
            command,
            logs.Text
                ?? (
                    journal.Text is { } path
                        ? path + ".logs"
                        : Path.Combine("allot-logs", $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Environment.ProcessId}")
                )
        )
        {
            OkCodes = okCodes.IsSet ? [.. okCodes.List.Select(code => (int)okCodes.ParseWhole(code, 0, 255))] : [0],
            Grace = grace.Duration,
            MostPaused = mostPaused.Whole(0) ?? RunSettings.DefaultMostPaused,
            Warn = Terminal.Note,
        };

    private Problem Load(SlurmAllocation? allocation, Executor where)
    {
        Problem problem = input.Load(
            Terminal,
            double.IsFinite(where.TimeLeft) ? Math.Floor(where.TimeLeft) : null,
            mayBeMissing: record.Text
        );
        Model model = problem.Model;
        if (model.Jobs.IsEmpty && record.IsSet)
        {
            throw new AllotException(
                "--record writes a history of jobs, and this model has arms; the journal holds their results"
            );
        }
        if (command.Length == 0 && (model.Jobs.IsEmpty || model.Jobs.Any(job => job.Command is null)))
        {
            throw new AllotException(
                "run needs a command after --, as in: allot run INPUT -- ./solve {}; "
                    + "or give every job one in a command column"
            );
        }
        if (!model.Jobs.IsEmpty && model.Interrupt == Interrupt.Pause && !where.CanPause)
        {
            throw new AllotException(
                "--executor slurm cannot pause jobs, since a stopped step keeps its place; "
                    + "use --interrupt cancel or restart"
            );
        }
        if (
            model
                .Jobs.Select(job => job.Name + job.Command)
                .Concat(model.Arms.Select(arm => arm.Name))
                .FirstOrDefault(text => text.Contains('\0', StringComparison.Ordinal)) is
            { } unusable
        )
        {
            throw new AllotException(
                $"{problem.Source}: '{unusable}' holds a NUL character, which no command can be given; rename it"
            );
        }
        int workers =
            allocation is not null && !input.Workers.IsSet && model.Workers == 1 ? allocation.Tasks : model.Workers;
        return problem with
        {
            Model = model with { Workers = workers, InSeconds = model.InSeconds || !model.Jobs.IsEmpty },
        };
    }

    private bool Begin(JournaledEpisode episode, Problem problem)
    {
        bool isAsSaved =
            problem.Saved is { } saved
            && !input.ChangesModel
            && !planning.ChangesPlan
            && saved.Model.Workers == problem.Model.Workers;
        Plan plan = isAsSaved
            ? (problem.Saved! with { Model = problem.Model }).Open(PlanningFlags.Restore)
            : Replan(problem.Model, problem);
        episode.Begin(
            plan,
            problem.PlanHash ?? "",
            journal.IsSet ? WorkIdentity.Of(problem.Model, problem.IsFitted) : ""
        );
        Terminal.Note(Show.Headline(plan));
        return true;
    }

    private bool Resume(JournaledEpisode episode, Problem problem, SlurmAllocation? allocation, Executor where)
    {
        bool isSamePlan =
            problem.PlanHash is null || episode.Hashes.Plan.Length == 0 || problem.PlanHash == episode.Hashes.Plan;
        if (!isSamePlan || episode.Hashes.Work != WorkIdentity.Of(problem.Model, problem.IsFitted))
        {
            throw new AllotException(
                $"{journal.Text}: this journal belongs to another plan than {problem.Source}; "
                    + $"give the input that it began with, or name a new journal"
            );
        }
        if (Runner.EndLeftovers(episode, where) is > 0 and var ended)
            Terminal.Note($"Ended {Show.Count(ended, "leftover")} of the run that died.");

        // Without --budget, a run that was topped up keeps its larger budget, and a new allocation adds its time.
        Model model = problem.Model;
        bool byAllocation = allocation is not null && !input.Budget.IsSet && !model.Jobs.IsEmpty && problem.IsFitted;
        double budget = input.Budget.IsSet
            ? model.Budget
            : Math.Max(episode.Budget, model.Budget + (byAllocation ? episode.Spent : 0));
        if (budget < episode.Budget)
        {
            throw new AllotException(
                $"{journal.Text}: the run's budget is {Show.Time(model, episode.Budget)}, and --budget "
                    + $"can raise it but not lower it"
            );
        }
        Terminal.Note(
            $"Resuming after {Show.Count(episode.Results.Count, "result")}, with "
                + $"{Show.Time(model, Math.Max(0, budget - episode.Spent))} left."
        );
        return (budget == episode.Budget && model.Workers == episode.Plan.Model.Workers)
            || episode.TopUp(budget, model.Workers, rest => Replan(rest, problem));
    }

    /// <summary>Planning comes out of the budget, so by default it may take a twentieth of it.</summary>
    private Plan Replan(Model model, Problem problem) =>
        planning
            .Plan(
                model,
                Terminal,
                model.Jobs.IsEmpty
                    ? null
                    : TimeSpan.FromSeconds(Math.Clamp(model.Budget / PlanningShare, LeastPlanning, MostPlanning)),
                problem.Saved
            )
            .Plan;
}
