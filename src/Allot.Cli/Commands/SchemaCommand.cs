namespace Allot.Cli.Commands;

internal sealed class SchemaCommand : Verb
{
    private readonly Func<string[]> kind;

    public SchemaCommand()
        : base(
            "schema",
            "Print the JSON Schema of model files or plan files.",
            "allot schema model > model.schema.json"
        ) => kind = Positional("KIND", "Which schema.", ArgumentArity.ExactlyOne, "model", "plan");

    protected override int Execute()
    {
        Terminal.Text.Write(
            kind() is ["model" or "plan"]
                ? Resources.Text($"{kind()[0]}.schema.json")
                : throw new AllotException($"there is no schema '{kind()[0]}'; use model or plan")
        );
        return ExitCode.Done;
    }
}
