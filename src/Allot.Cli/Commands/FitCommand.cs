namespace Allot.Cli.Commands;

internal sealed class FitCommand : Verb
{
    private readonly InputFlags input;
    private readonly Flag output;

    public FitCommand()
        : base(
            "fit",
            "Print the model that a history gives.",
            "allot fit history.csv --jobs jobs.csv --budget 10s > model.json"
        )
    {
        input = new(this);
        output = Flag("--out", "FILE", "Write the model to this file instead.");
        Switch("--json", "The output is JSON with or without this.");
        Flag("--seed", "N", "Accepted as on other commands; fitting draws nothing at random.");
    }

    protected override int Execute()
    {
        if (output.Text is { } target)
            OutputFile.Check(target, FileKind.Model, input.Files);
        Model model = input.Load(Terminal, double.NaN).Model;
        if (output.Text is { } path)
            ModelFile.Save(path, model);
        else
            Terminal.Write(ModelFile.Writer(model));
        return ExitCode.Done;
    }
}
