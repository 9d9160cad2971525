using Allot.Cli.Commands;

namespace Allot.Cli.Input;

/// <summary>The flags that hold a run back, and that its plan has to count with.</summary>
internal sealed class PaceFlags(Verb verb)
{
    private readonly Flag atOnce = verb.Flag(
        "--at-once",
        "N",
        "The most attempts of a method that run together; METHOD=N for one method. May be repeated."
    );

    private readonly Flag deadline = verb.Flag(
        "--deadline",
        "TIME",
        "End the run after this long, whatever is left of a pot."
    );

    public double? Deadline => deadline.Duration;

    /// <summary>Under a clock a deadline only interrupts a run, and is no part of the plan that a later one resumes.</summary>
    public Problem Apply(Problem problem, Terminal terminal)
    {
        Model model = problem.Model;
        if (Deadline is not null && !model.IsPot && verb is not RunCommand)
        {
            throw deadline.Fault(
                deadline.Text!,
                "is for a pot, and this budget is a time already; lower --budget instead"
            );
        }

        Dictionary<string, int> byMethod = atOnce.ByName(Places);
        if (byMethod.Keys.Except(model.Choices).FirstOrDefault() is { } unknown)
            throw atOnce.Fault(unknown, $"is no method of {problem.Source}{Spelling.Hint(unknown, model.Choices)}");
        if (Deadline is not null && model is { IsPot: true, MethodSeconds.IsEmpty: true })
        {
            terminal.Note(
                "Warning: Nothing says how long attempts take, so no forecast counts the deadline. A column of seconds in the history would."
            );
        }

        Pace pace = atOnce.IsSet
            ? model.Pace with
            {
                AtOnce = atOnce.ForAll(Places),
                AtOnceByMethod = [.. byMethod],
            }
            : model.Pace;
        return problem with
        {
            Model = model with { Pace = model.IsPot && deadline.IsSet ? pace with { Deadline = Deadline } : pace },
        };
    }

    private int Places(string text) => (int)atOnce.ParseWhole(text, 1, Limits.Workers);
}
