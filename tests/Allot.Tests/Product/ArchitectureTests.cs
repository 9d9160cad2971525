using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace Allot.Tests.Product;

/// <summary>
/// Holds the compiled code to the layers of docs/architecture.md. A type belongs to the folder that declares it.
/// </summary>
public partial class ArchitectureTests
{
    private static readonly string[] Layers =
    [
        "Primitives",
        "Models",
        "Numerics",
        "Processes",
        "Episodes",
        "Beliefs",
        "Bounds",
        "Policies",
        "Simulation",
        "Planning",
        "Campaigns",
    ];

    private static readonly Architecture Code = new ArchLoader()
        .LoadAssemblies(typeof(Planner).Assembly, typeof(Allot.Cli.Application).Assembly)
        .Build();

    private static readonly string Core = Path.Combine(Repository.Root, "src", "Allot");

    private static readonly Dictionary<string, string> LayerOfType = Layers
        .SelectMany(layer =>
            Sources(layer)
                .SelectMany(text => Declaration().Matches(text))
                .Select(match => (Name: match.Groups[1].Value, layer))
        )
        .Distinct()
        .ToDictionary();

    [Fact]
    public void EachFolderOfTheCoreUsesOnlyThoseBeforeIt()
    {
        Assert.Equal(
            Layers.Order(),
            Directory.GetDirectories(Core).Select(Path.GetFileName).Except(["bin", "obj"]).Order()
        );
        var uses = Uses("Allot").Where(use => LayerOf(use.From) is not null).ToList();
        Assert.Contains(uses, use => (LayerOf(use.From), LayerOf(use.To)) == ("Campaigns", "Planning"));
        Assert.Empty(
            uses.Where(use => Array.IndexOf(Layers, LayerOf(use.To)) > Array.IndexOf(Layers, LayerOf(use.From)))
                .Select(Shown)
                .Distinct()
        );
    }

    [Fact]
    public void TheCommandLineComputesNothing()
    {
        Assert.NotEmpty(Uses("Allot.Cli"));
        Assert.Empty(
            Uses("Allot.Cli")
                .Where(use =>
                    LayerOf(use.To) is "Numerics" or "Processes" or "Policies" or "Simulation"
                    || (LayerOf(use.To) == "Bounds" && use.To.Name != nameof(Bound))
                )
                .Select(Shown)
                .Distinct()
        );
    }

    [Fact]
    public void TheCoreNamesNoFlagAndTouchesNoFile() =>
        Assert.All(Layers.SelectMany(Sources), text => Assert.DoesNotMatch(FlagOrFile(), text));

    private static IEnumerable<string> Sources(string layer) =>
        Directory.GetFiles(Path.Combine(Core, layer), "*.cs", SearchOption.AllDirectories).Select(File.ReadAllText);

    private static IEnumerable<(IType From, IType To)> Uses(string assembly) =>
        Code
            .Types.Where(type => AssemblyOf(type) == assembly)
            .SelectMany(type => type.Dependencies.Select(dependency => (From: type, To: dependency.Target)))
            .Where(use => LayerOf(use.To) is not null);

    private static string AssemblyOf(IType type) => type.Assembly?.Name.Split(',')[0] ?? "";

    /// <summary>A nested type belongs where its outermost one does.</summary>
    private static string? LayerOf(IType type) =>
        AssemblyOf(type) == "Allot"
            ? LayerOfType.GetValueOrDefault(type.FullName.Split('+', '/', '`')[0].Split('.')[^1])
            : null;

    private static string Shown((IType From, IType To) use) => $"{use.From.FullName} uses {use.To.FullName}";

    [GeneratedRegex(
        @"^(?:public|internal) (?:\w+ )*(?:class|struct|record|enum|interface) (\w+)",
        RegexOptions.Multiline
    )]
    private static partial Regex Declaration();

    [GeneratedRegex(@"""[^""\n]*--[a-z]|\b(File|Directory|Console)\.")]
    private static partial Regex FlagOrFile();
}
