using System.Diagnostics;
using Allot.Cli.Report;
using Allot.Cli.Views;
using Allot.Data.Readers;
using Allot.Running;
using Allot.Running.Executors;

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
    private readonly Flag methodCommands;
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
        planning = new(this, input);
        journal = Flag(
            "--journal",
            "FILE",
            "Keep the run here, so that the same command resumes it and a larger --budget tops it up."
        );
        executor = Flag("--executor", "WHERE", "Where jobs run.", "local", "slurm");
        methodCommands = Flag(
            "--method",
            "NAME=COMMAND",
            "Shell text that runs one method, in place of the command after --. "
                + "With no history, these name the methods, and the name alone will do. May be repeated."
        );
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
        CommandSettings commands = Commands();
        var settings = new RunSettings
        {
            Grace = grace.Duration,
            MostPaused = mostPaused.Whole(0) ?? RunSettings.DefaultMostPaused,
        };
        Problem problem = Load(allocation, commands);
        HistoryAppender? history = record.Text is { } target ? new(target, input.Reading.Options, problem.Model) : null;

        using Journal? kept = journal.Text is { } journalPath
            ? Journal.Open(journalPath, new() { Policies = AnyPolicy.Read })
            : null;
        ProcessExecutor where = allocation is null
            ? new ProcessExecutor(commands, kept)
            : new SlurmExecutor(allocation, commands, kept);
        bool hasWork = kept?.Campaign is null || Resume(kept, problem, where);
        Campaign campaign = kept?.Campaign ?? Begin(kept, problem);

        // Starting up and planning are part of the time that the user gave.
        settings = settings with
        {
            AlreadyTaken = Stopwatch.GetElapsedTime(since).TotalSeconds,
            Show = running => RunSummary.ShowLive(Terminal, campaign, running),
        };
        RunEnd end = hasWork
            ? new Runner(campaign, where, settings).Run(Terminal.Interruption(hasJobsToEnd: true))
            : RunEnd.NoWork;
        var summary = new RunSummary(campaign, end, commands.Logs);
        if (json.IsSet)
            Terminal.Json(summary.Document);
        else
            summary.Print(Terminal, kept is not null);

        history?.Record(campaign, kept);
        report.Write(
            Terminal,
            new(problem.Source, summary.Document)
            {
                Plan = campaign.FirstPlan,
                Realised = summary.Realised,
                Options = planning.Options(Terminal),
            }
        );
        return end == RunEnd.NoNodes ? ExitCode.Failed : ExitCode.Done;
    }

    private CommandSettings Commands()
    {
        string fresh = Path.Combine("allot-logs", $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Environment.ProcessId}");
        return new(command, logs.Text ?? (journal.Text is { } path ? path + ".logs" : fresh))
        {
            OkCodes = okCodes.IsSet
                ? [.. okCodes.List.Select(code => (int)okCodes.ParseWhole(code, 0, byte.MaxValue))]
                : [0],
            OfMethod = methodCommands
                .All.Where(text => text.Contains('=', StringComparison.Ordinal))
                .Select(text => methodCommands.Pair(text, "fast=./solve {}"))
                .Reverse()
                .DistinctBy(pair => pair.Key)
                .ToDictionary(),
            Warn = Terminal.Note,
        };
    }

    private Problem Load(SlurmAllocation? allocation, CommandSettings commands)
    {
        input.Methods = [.. methodCommands.All.Select(text => text.Split('=')[0]).Distinct()];
        double? timeLeft = allocation is { TimeLeft: < double.PositiveInfinity and var left } ? Math.Floor(left) : null;
        Problem problem = input.Load(Terminal, timeLeft, mayBeMissing: record.Text);
        Model model = problem.Model;
        if (model.Jobs.IsEmpty && record.IsSet)
        {
            throw new AllotException(
                "--record writes a history of jobs, and this model has arms; the journal holds their results"
            );
        }
        commands.Check(model, problem.Source);
        if (!model.Jobs.IsEmpty && model.Interrupt == Interrupt.Pause && !model.IsPot && allocation is not null)
        {
            throw new AllotException(
                "--executor slurm cannot pause jobs, since a stopped step keeps its place; "
                    + "use --interrupt cancel or restart"
            );
        }

        int workers =
            allocation is not null && !input.Workers.IsSet && model.Workers == 1 ? allocation.Tasks : model.Workers;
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
            && saved.Model.Workers == problem.Model.Workers;
        Plan plan = isAsSaved
            ? (problem.Saved! with { Model = problem.Model, Learns = problem.Saved.Learns && planning.Learns }).Open(
                AnyPolicy.Read
            )
            : Replan(problem.Model, problem);
        Terminal.Note(Show.Headline(plan));
        if (Show.AsFitted(plan) is { } asFitted)
            Terminal.Note(asFitted);
        return kept?.Begin(plan, problem.PlanHash ?? "", problem.WorkHash) ?? new(plan);
    }

    /// <summary>Returns whether any work is left.</summary>
    private bool Resume(Journal kept, Problem problem, ProcessExecutor where)
    {
        problem.RequireSameAs(kept);
        if (where.EndLeftovers() is > 0 and var ended)
            Terminal.Note($"Ended {Show.Count(ended, "leftover")} of the run that died.");

        // Without --budget, a run that was topped up keeps its larger budget, and a new allocation adds its time.
        Campaign campaign = kept.Campaign!;
        Model model = problem.Model;
        bool byAllocation = where is SlurmExecutor && problem.IsFitted;
        double budget = input.Budget.IsSet
            ? model.Budget
            : Math.Max(campaign.Budget, model.Budget + (byAllocation ? campaign.Spent : 0));
        if (budget < campaign.Budget)
        {
            throw new AllotException(
                $"{journal.Text}: the run's budget is {Show.Time(model, campaign.Budget)}, and --budget "
                    + $"can raise it but not lower it"
            );
        }

        Terminal.Note(
            $"Resuming after {Show.Count(campaign.Attempts.Count, "result")}, with "
                + $"{Show.Time(model, Math.Max(0, budget - campaign.Spent))} left."
        );
        return !campaign.Differs(model with { Budget = budget })
            || campaign.TopUp(budget, model.Workers, model.Interrupt == Interrupt.Restart, rest =>
                Replan(rest, problem)
            );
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
