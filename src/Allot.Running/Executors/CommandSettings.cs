namespace Allot.Running.Executors;

/// <summary>How attempts become commands.</summary>
/// <param name="Command">
/// The program and its arguments, in which {} stands for the job's name. It may be empty if every job has its own
/// command.
/// </param>
/// <param name="Logs">The folder for a log file per job.</param>
internal sealed record CommandSettings(IReadOnlyList<string> Command, string Logs)
{
    public IReadOnlyCollection<int> OkCodes { get; init; } = [0];

    public Action<string> Warn { get; init; } = _ => { };

    /// <summary>Refuses, before anything is planned, work that no command could be made for.</summary>
    public void Check(Model model, string source)
    {
        if (Command.Count == 0 && (model.Jobs.IsEmpty || model.Jobs.Any(job => job.Command is null)))
        {
            throw new AllotException(
                "run needs a command after --, as in: allot run INPUT -- ./solve {}; "
                    + "or give every job one in a command column"
            );
        }

        IEnumerable<string> texts = model
            .Jobs.Select(job => job.Name + job.Command)
            .Concat(model.Arms.Select(arm => arm.Name));
        if (texts.FirstOrDefault(text => text.Contains('\0', StringComparison.Ordinal)) is { } unusable)
        {
            throw new AllotException(
                $"{source}: '{unusable}' holds a NUL character, which no command can be given; rename it"
            );
        }
    }
}
