namespace Allot.Cli.Output;

/// <summary>The examples, schemas and parts of the report that are built into the tool.</summary>
internal static class Resources
{
    public static string[] Names => typeof(Resources).Assembly.GetManifestResourceNames();

    public static string Text(string name)
    {
        using var reader = new StreamReader(
            typeof(Resources).Assembly.GetManifestResourceStream(name)
                ?? throw new InvalidOperationException($"No resource is called {name}.")
        );
        return reader.ReadToEnd();
    }
}
