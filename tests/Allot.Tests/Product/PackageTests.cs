using System.IO.Compression;

namespace Allot.Tests.Product;

/// <summary>
/// Follows the manual's SDK commands as a stranger would, with a home of their own, and uses what they make outside the
/// checkout. They run in the checkout, so they compile nothing that is built already.
/// </summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class PackageTests : Sandbox
{
    [Needs(NeedsAttribute.Time)]
    public void TheManualsCommandsBuildInstallAndUseThePackages()
    {
        // Spelled just as NuGet spells it, or every project would be restored and compiled again.
        string packages = Environment.GetEnvironmentVariable("NUGET_PACKAGES")
            ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget/packages/");
        Variables["DOTNET_CLI_HOME"] = At("home");
        Variables["NUGET_PACKAGES"] = packages;
        Variables["PATH"] = $"{At("home/.dotnet/tools")}:{Environment.GetEnvironmentVariable("PATH")}";
        Variables["ALLOT_BENCHMARKS"] = "smoke";
        Variables["MSBUILDDISABLENODEREUSE"] = "1";
        Shell($"mkdir empty; rm -rf '{Artifact("tool")}' '{Artifact("packages")}'; '{Repository.Root}/install.sh'")
            .Succeeded();
        AssertWorks("allot");

        // The test command is left to .ci/run, which is running it now.
        foreach (
            string line in Manual.Scripts(Manual.NeedsSdk).SelectMany(script => script.TrimEnd().Split('\n')).Distinct()
        )
        {
            if (line.StartsWith("dotnet test", StringComparison.Ordinal))
                Assert.Contains(line, File.ReadAllText(Path.Combine(Repository.Root, ".ci/run")));
            else
                Shell($"cd '{Repository.Root}'; {line}").Succeeded();
        }

        AssertWorks(Artifact("tool/allot"));
        Assert.NotEmpty(Directory.GetFiles(Artifact("tool"), "NOTICES.txt", SearchOption.AllDirectories));
        AssertLibraryWorks(packages);
    }

    private static string Artifact(string name) => Path.Combine(Repository.Root, "artifacts", name);

    private void AssertWorks(string tool)
    {
        Assert.Contains(
            "no strategy can expect more",
            Shell($"cd empty; {tool} example jobs > jobs.json; {tool} plan jobs.json --report plan.html")
                .Succeeded()
                .Text
        );
        Assert.True(Shell($"cd empty; {tool} plan jobs.json --policy stock-cancel --json")["guarantee"] > 0);
    }

    private void AssertLibraryWorks(string knownPackages)
    {
        string feed = Artifact("packages");
        using (ZipArchive package = ZipFile.OpenRead(Directory.GetFiles(feed, "Allot.2*.nupkg").Single()))
        {
            Assert.Equal(
                ["lib/net10.0/Allot.dll", "lib/net10.0/Allot.xml"],
                package
                    .Entries.Select(entry => entry.FullName)
                    .Where(name =>
                        name.StartsWith("lib/", StringComparison.Ordinal)
                        || name.StartsWith("runtimes/", StringComparison.Ordinal)
                    )
                    .Order()
            );
        }
        Assert.Single(Directory.GetFiles(feed, "Allot.2*.snupkg"));

        using (ZipArchive package = ZipFile.OpenRead(Directory.GetFiles(feed, "Allot.Running.2*.nupkg").Single()))
        {
            using var description = new StreamReader(package.GetEntry("Allot.Running.nuspec")!.Open());
            Assert.Contains(
                $"id=\"Allot.Data\" version=\"[{typeof(Plan).Assembly.GetName().Version!.ToString(3)}]\"",
                description.ReadToEnd()
            );
        }

        // A package folder of its own keeps this build of Allot out of the machine's cache.
        Variables["NUGET_PACKAGES"] = At("consumer-packages");
        Shell($"dotnet new console --no-restore -o consumer; cp -r '{Repository.Example("")}' .").Succeeded();
        static bool UsesPaper(string snippet) => snippet.Contains("PaperPlanner", StringComparison.Ordinal);
        string sources = $"{feed};{knownPackages}";
        AssertSnippetsWork("Allot.Running", sources, snippet => !UsesPaper(snippet));

        // SQLite is the only native library. The LP solver comes only with the paper's package.
        Assert.DoesNotContain(Directory.GetFiles(At("consumer/bin"), "*.so", SearchOption.AllDirectories), path =>
            !path.Contains("sqlite", StringComparison.Ordinal)
        );
        AssertSnippetsWork("Allot.Rounding", sources, UsesPaper);
    }

    private void AssertSnippetsWork(string package, string sources, Func<string, bool> wanted)
    {
        Write(
            "consumer/Directory.Build.props",
            $"""
            <Project>
              <PropertyGroup><RestoreSources>{sources}</RestoreSources></PropertyGroup>
              <ItemGroup><PackageReference Include="{package}" Version="*" /></ItemGroup>
            </Project>
            """
        );
        foreach (string snippet in Manual.Scripts(wanted, "csharp"))
        {
            Write("consumer/Program.cs", snippet);
            string printed = Shell("dotnet run --project consumer").Succeeded().Text;
            Assert.All(snippet.Split('\n').Where(line => line.Contains("// prints ", StringComparison.Ordinal)), line =>
                Assert.Contains(line.Split("// prints ")[1], printed)
            );
        }
    }
}
