using System.CommandLine.Invocation;

namespace Allot.Cli.Commands;

/// <summary>The help of one command: an example first, then its flags in groups, with the common ones on top.</summary>
internal sealed class CommandHelp(Verb verb, Terminal terminal) : SynchronousCommandLineAction
{
    /// <summary>Of the flags that several commands share, those that most calls need. A command's own follow them.</summary>
    private static readonly string[] Common = "--jobs --budget --workers --journal --dry-run --interrupt".Split(' ');

    private static readonly (string Heading, string Flags)[] Groups =
    [
        ("Output", "--out --record --results --logs --report --json --exit-code"),
        (
            "Running commands",
            "--ok-codes --retry-codes --timeout --deadline --at-once --memory --halt --max-outage --grace --max-paused --ssh --executor --srun-arg"
        ),
        ("Methods and tries", "--methods --method --without --tries --keep --enough --max-per-job --cost --pass-rate"),
        ("Using a history", "--skip-done --skip --features --group-by --reward --half-life --cutoff"),
        ("Reading tables", "--column --status --where --rows --wide --decimal --dates --encoding"),
        ("Tuning", "--minimize --maximize --steps --candidates --exploits"),
        ("A/B tests", "--batch --split --min-share --rate --totals"),
        ("Leads", "--won --lost"),
        ("Planning", "--policy --time-limit --gap --no-learn --seed --threads --damping"),
    ];

    /// <summary>So few flags are easier to read in one list.</summary>
    private const int MostUngrouped = 12;

    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        Command command = verb.Command;
        terminal.Text.WriteLine(command.Description);
        terminal.Line();
        terminal.Line("Usage:");
        terminal.Line(
            $"  allot {command.Name}{string.Concat(command.Arguments.Select(UsageOf))} [options]{verb.Trailer}"
        );
        int width = command
            .Options.Select(LabelOf)
            .Concat(command.Arguments.Select(argument => argument.Name))
            .DefaultIfEmpty("")
            .Max(label => label.Length);
        void Section(string heading, (string Label, string? Description)[] rows)
        {
            if (rows.Length > 0)
                terminal.Text.WriteLine($"\n{heading}:");
            foreach ((string label, string? description) in rows)
                terminal.Line($"  {label.PadRight(width)}  {description}");
        }

        Section("Arguments", [.. command.Arguments.Select(argument => (argument.Name, argument.Description))]);
        List<Option> left = [.. command.Options];
        Option[] Take(IEnumerable<string> names)
        {
            Option[] taken = [.. names.SelectMany(name => left.Where(option => option.Name == name))];
            left.RemoveAll(taken.Contains);
            return taken;
        }

        Option[] common = Take(Common);
        (string, Option[])[] groups =
            command.Options.Count <= MostUngrouped
                ? []
                : [.. Groups.Select(group => (group.Heading, Take(group.Flags.Split(' '))))];
        foreach ((string heading, Option[] options) in groups.Prepend(("Options", [.. common, .. left])))
            Section(heading, [.. options.Select(option => (LabelOf(option), option.Description))]);
        return ExitCode.Done;
    }

    private static string LabelOf(Option option) =>
        $"{option.Name}{string.Concat(option.Aliases.Select(alias => $", {alias}"))}{(option.HelpName is null ? "" : $" {option.HelpName}")}";

    private static string UsageOf(Argument argument)
    {
        string name = argument.Arity.MaximumNumberOfValues > 1 ? $"{argument.Name}..." : argument.Name;
        return argument.Arity.MinimumNumberOfValues == 0 ? $" [{name}]" : $" {name}";
    }
}
