using Allot.Running.Windows;

namespace Allot.Running.Executors;

/// <summary>How attempts become commands.</summary>
/// <param name="Command">
/// The program and its arguments, in which {} stands for the job's name and {method} for its method. It may be empty if
/// every job has its own command. </param>
/// <param name="Logs">The folder for a log file per job.</param>
internal sealed record CommandSettings(IReadOnlyList<string> Command, string Logs)
{
    public ExitCodes OkCodes { get; init; } = new([0]);

    public ExitCodes RetryCodes { get; init; } = new([]);

    /// <summary>The bytes that the processes of one attempt may hold.</summary>
    public long? Memory { get; init; }

    /// <summary>Tells this run's reports from those of others in the same folder. A resumed run must have the same.</summary>
    public string RunName { get; init; } = Guid.NewGuid().ToString("N")[..12];

    /// <summary>Shell text for the methods that have a command of their own.</summary>
    public IReadOnlyDictionary<string, string> OfMethod { get; init; } = new Dictionary<string, string>();

    public Action<string> Warn { get; init; } = _ => { };

    /// <summary>Refuses, before anything is planned, work that no command could be made for.</summary>
    public void Check(Model model, string source)
    {
        string[] known = model.Choices;
        if (model.Jobs.IsEmpty && OfMethod.Keys.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new AllotException($"--method {unknown}: {source} has no such action{Spelling.Hint(unknown, known)}");
        }

        IEnumerable<string> withCodes = new[] { OkCodes, RetryCodes }.SelectMany(codes => codes.OfMethod?.Keys ?? []);
        foreach (string stray in withCodes.Except(known))
            Warn($"Exit codes are given for '{stray}', which is no method of this run{Spelling.Hint(stray, known)}");

        bool methodsHaveOwn = model.NamesMethods && model.Methods.All(OfMethod.ContainsKey);
        bool jobsHaveOwn =
            !model.Jobs.IsEmpty
            && model.Jobs.All(job => job.Command is not null || (methodsHaveOwn && !job.Cases.IsEmpty));
        if (Command.Count == 0 && !jobsHaveOwn)
        {
            throw new AllotException(
                "run needs a command after --, as in: allot run INPUT -- ./solve {}; "
                    + "or give every job one in a command column, or every method one with --method"
            );
        }

        IEnumerable<string> texts = model
            .Jobs.Select(job => job.Name + job.Command)
            .Concat(model.Arms.Select(arm => arm.Name))
            .Concat(known);
        if (texts.FirstOrDefault(text => text.Contains('\0', StringComparison.Ordinal)) is { } unusable)
        {
            throw new AllotException(
                $"{source}: '{unusable}' holds a NUL character, which no command can be given; rename it"
            );
        }

        foreach (
            string text in Command
                .Concat(OfMethod.Values)
                .Concat(model.Jobs.Select(job => job.Command).OfType<string>().Distinct())
        )
        {
            Placeholders.Check(text);
        }

        if (OperatingSystem.IsWindows())
            CheckForWindows(model, source, known);
    }

    private void CheckForWindows(Model model, string source, string[] methods)
    {
        if (model is { Interrupt: Interrupt.Pause, IsPot: false, Jobs.IsEmpty: false })
            throw new AllotException("Windows cannot pause a job; use --interrupt cancel or restart");

        bool allGoThroughCmd =
            OfMethod.Count > 0 || (Command is [var program, ..] && CommandLine.IsBatchFile(CommandLine.Find(program)));
        IEnumerable<string> names = model
            .Jobs.Where(job => allGoThroughCmd || job.Command is not null)
            .Select(job => job.Name)
            .Concat(allGoThroughCmd ? model.Arms.Select(arm => arm.Name).Concat(methods) : []);
        if (names.FirstOrDefault(name => !CommandLine.IsSafeForCmd(name)) is { } name)
        {
            throw new AllotException(
                $"{source}: cmd cannot take '{name}' as one word, "
                    + $"since it has a quote, a percent sign, a line break or "
                    + "a last backslash; rename it, or give a program after -- that is no batch file"
            );
        }
    }
}
