namespace Allot.Cli.Commands;

/// <summary>
/// The scripts hold no list of flags. They ask the tool, through its hidden "complete" word, and fall back on file
/// names.
/// </summary>
internal sealed class CompletionCommand : Verb
{
    public const string Hook = "__complete";
    private readonly Func<string[]> shell;

    public CompletionCommand()
        : base(
            "completion",
            "Print a script that completes commands and flags in a shell.",
            "source <(allot completion bash)"
        ) => shell = Positional("SHELL", "The shell.", ArgumentArity.ExactlyOne, "bash", "zsh", "fish", "powershell");

    /// <summary>The words that can finish a partial command line.</summary>
    public static IEnumerable<string> Suggest(Command root, string line)
    {
        string[] words = line.Split(' ');
        Command command =
            words.Length > 2 ? root.Subcommands.FirstOrDefault(candidate => candidate.Name == words[1]) ?? root : root;
        Symbol? valueOf = command.Options.FirstOrDefault(option =>
            option.Name == words.ElementAtOrDefault(words.Length - 2) && option.Arity.MinimumNumberOfValues > 0
        );
        IEnumerable<string> candidates = words[^1].StartsWith('-')
            ? command.Options.Select(option => option.Name)
            : (valueOf ?? command.Arguments.FirstOrDefault())
                ?.GetCompletions(System.CommandLine.Completions.CompletionContext.Empty)
                .Select(item => item.Label)
                ?? command.Subcommands.Select(candidate => candidate.Name);
        return candidates.Where(word => word.StartsWith(words[^1], StringComparison.Ordinal));
    }

    protected override int Execute()
    {
        Terminal.Text.WriteLine(
            shell()[0] switch
            {
                "bash" => $$"""
                _allot() { mapfile -t COMPREPLY < <(allot {{Hook}} "${COMP_LINE:0:COMP_POINT}"); }
                complete -o default -F _allot allot
                """,
                "zsh" => $$"""
                _allot() {
                      local -a found=(${(f)"$(allot {{Hook}} "${(j: :)words[1,CURRENT]}")"})
                      (( $#found )) && compadd -a found || _files
                    }
                compdef _allot allot
                """,
                "fish" => $"complete -c allot -a '(allot {Hook} (commandline -cp))'",
                "powershell" => $$"""
                Register-ArgumentCompleter -Native -CommandName allot -ScriptBlock {
                    param($word, $line, $cursor)
                    allot {{Hook}} "$line$(if (-not $word) { ' ' })"
                }
                """,
                var other => throw new AllotException(
                    $"there is no completion for '{other}'; use bash, zsh, fish or powershell"
                ),
            }
        );
        return ExitCode.Done;
    }
}
