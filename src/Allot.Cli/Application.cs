using System.CommandLine.Help;
using Allot.Cli.Commands;
using Allot.Rounding.Programs;
using Allot.Running.Remote;
using Allot.Running.Slurm;

namespace Allot.Cli;

internal static class ExitCode
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Interrupted = 130;
}

/// <summary>
/// Parses the command line, runs a command, and turns whatever goes wrong into a message and an exit code.
/// </summary>
internal static class Application
{
    private const string Description =
        "Spends a fixed budget on uncertain work: "
        + "what to run next, when to give up, and the most that any strategy could earn.\n\n"
        + "Example:\n  allot example solver-history > history.csv\n  allot plan history.csv --budget 10s";

    private static readonly string[] Names =
    [
        "plan",
        "bound",
        "compare",
        "fit",
        "inspect",
        "backtest",
        "verify",
        "next",
        "tell",
        "run",
        "status",
        "serve",
        "example",
        "schema",
        "completion",
    ];

    public static int Run(string[] arguments, Terminal terminal)
    {
        try
        {
            return Dispatch(arguments, terminal);
        }
        catch (OperationCanceledException)
        {
            terminal.Fail(
                terminal.WasInterrupted ? "interrupted" : "the time limit came before the answer; raise --time-limit"
            );
            return terminal.WasInterrupted ? ExitCode.Interrupted : ExitCode.Failed;
        }
        catch (Exception failure)
        {
            bool isExpected =
                failure is AllotException or IOException or UnauthorizedAccessException or SolverException;
            terminal.Fail(
                isExpected ? failure.Message + FlagFor((failure as AllotException)?.Remedy)
                : failure is OutOfMemoryException ? "out of memory; try a smaller model, or --policy heuristic"
                : Environment.GetEnvironmentVariable("ALLOT_TRACE") is not null ? failure.ToString()
                : $"internal error ({failure.GetType().Name}: {failure.Message}); "
                    + $"please report it, with the output under ALLOT_TRACE=1"
            );
            return failure is AllotException ? ExitCode.BadInput : ExitCode.Failed;
        }
    }

    private static string FlagFor(Remedy? remedy) =>
        remedy switch
        {
            Remedy.HeuristicPolicy => " (--policy heuristic)",
            Remedy.BatchedTrials => " (--batch for Bernoulli arms)",
            _ => "",
        };

    private static int Dispatch(string[] arguments, Terminal terminal)
    {
        if (arguments is [Agent.Word] or [Agent.Word, Agent.Relays])
        {
            new Agent(terminal.Text, arguments is [_] ? SlurmTask.Enter() : null).Serve(terminal.OpenInput());
            return ExitCode.Done;
        }

        // What follows -- belongs to the user's command, whatever it looks like.
        int split = arguments is ["run", ..] ? Array.IndexOf(arguments, "--") : -1;
        (string[] own, string[] theirs) = split < 0 ? (arguments, []) : (arguments[..split], arguments[(split + 1)..]);

        // As GNU parallel and make do, -j4 stands for -j 4.
        own =
        [
            .. own.SelectMany(word => word is ['-', 'j', >= '0' and <= '9', ..] ? ["-j", word[2..]] : new[] { word }),
        ];

        own = JobFiles.Gathered(own);

        // Building only the command that was named keeps start-up short.
        var help = new HelpOption { Recursive = true };
        var root = new Command("allot", Description) { help, new VersionOption() };
        bool isNamed = own.Length > 0 && Array.IndexOf(Names, own[0]) >= 0;
        foreach (string name in isNamed ? own[..1] : Names)
        {
            Verb verb = Create(name, theirs);
            root.Add(verb.Bind(terminal, isListed: !isNamed));
            if (isNamed)
                help.Action = new CommandHelp(verb, terminal);
        }

        if (own is [CompletionCommand.Hook, var line])
        {
            foreach (string word in CompletionCommand.Suggest(root, line))
                terminal.Line(word);
            return ExitCode.Done;
        }

        ParseResult parsed = root.Parse(
            own.Length == 0 ? ["--help"] : own,
            new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false }
        );
        if (parsed.Errors.Count > 0 && parsed.Action is not { ClearsParseErrors: true })
            throw Usage(parsed, root);
        return parsed.Invoke(
            new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
                Output = terminal.Text,
                Error = terminal.Text,
            }
        );
    }

    private static AllotException Usage(ParseResult parsed, Command root)
    {
        Command command = parsed.CommandResult.Command;
        string help = $"see 'allot {(command == root ? "" : command.Name + " ")}--help'";
        IEnumerable<string> errors = parsed
            .Errors.Select(error => error.Message.Replace("\n\t", " ", StringComparison.Ordinal))
            .Take(3);
        return new(
            command == root && parsed.UnmatchedTokens is [var word, ..]
                ? $"unknown command '{word}'{Spelling.Hint(word, Names)} ({help})"
                : Verb.UnknownOption(parsed) ?? $"{string.Join('\n', errors)} ({help})"
        );
    }

    private static Verb Create(string name, string[] userCommand) =>
        name switch
        {
            "plan" => new PlanCommand(),
            "bound" => new BoundCommand(),
            "compare" => new CompareCommand(),
            "fit" => new FitCommand(),
            "inspect" => new InspectCommand(),
            "backtest" => new BacktestCommand(),
            "verify" => new VerifyCommand(),
            "next" => new NextCommand(),
            "tell" => new TellCommand(),
            "run" => new RunCommand(userCommand),
            "status" => new StatusCommand(),
            "serve" => new ServeCommand(),
            "example" => new ExampleCommand(),
            "schema" => new SchemaCommand(),
            _ => new CompletionCommand(),
        };
}
