namespace Allot.Tests.Cli;

/// <summary>
/// Each runner makes a first build's report. The second build runs the chosen tests, and then the rest.
/// </summary>
public class SelectionTests : Sandbox
{
    [Needs("go", "xargs")]
    public void GoRunsExactlyTheChosenTests()
    {
        Variables["GOCACHE"] = Path.Combine(Path.GetTempPath(), "allot-go-cache");
        Variables["GOPROXY"] = "off";
        Write("go.mod", "module example.com/shop\n\ngo 1.19\n");
        foreach (string package in (string[])["cart", "till"])
        {
            Write(
                $"{package}/{package}_test.go",
                $$"""
                package {{package}}
                import "testing"
                func TestAdd(t *testing.T) { t.Run(`a "b" [c], d|e`, func(t *testing.T) {}) }
                func TestAddAll(t *testing.T) {}
                func TestÜber(t *testing.T) {}
                """
            );
        }

        AssertTwoBuilds("go", "go test -json ./... > first", report => $"xargs -L1 go test -json > {report}", tests: 6);
    }

    [Needs("pytest-3", "xargs")]
    public void PytestRunsExactlyTheChosenTests()
    {
        Write(
            "tests/Unit/test_cart.py",
            """
            import pytest

            @pytest.mark.parametrize("text", ["a b", "it's", 'say "x"', "[1]", "a,b", "a|b", "a.b", "$(true)", "é"])
            def test_text(text):
                pass

            class TestCart:
                def test_add(self):
                    pass

                def test_add_all(self):
                    pass

                class TestInner:
                    def test_add(self):
                        pass
            """
        );
        AssertTwoBuilds(
            "pytest",
            "pytest-3 --junitxml first",
            report => $"xargs -L1 pytest-3 --junitxml {report}",
            tests: 12
        );
    }

    [Needs(NeedsAttribute.Time, "dotnet", "xargs")]
    public void DotnetRunsExactlyTheChosenTests()
    {
        File.Copy(Path.Combine(Repository.Root, "Directory.Packages.props"), At("Directory.Packages.props"));
        Write(
            "Shop.csproj",
            """
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup><TargetFramework>net10.0</TargetFramework><NuGetAudit>false</NuGetAudit></PropertyGroup>
              <ItemGroup>
                <PackageReference Include="Microsoft.NET.Test.Sdk" />
                <PackageReference Include="xunit" />
                <PackageReference Include="xunit.runner.visualstudio" />
              </ItemGroup>
            </Project>
            """
        );
        Write(
            "Tests.cs",
            """
            using Xunit;
            namespace Shop;
            public class Cart
            {
                [Fact] public void Add() { }
                [Fact] public void AddAll() { }
                [Fact(DisplayName = "adds (a | b) & c")] public void Named() { }
                [Theory, InlineData("a b"), InlineData("it's"), InlineData("say \"x\""), InlineData("[1]"), InlineData("a,b;c"), InlineData("a|b"), InlineData("<%2C>")]
                public void Text(string text) => Assert.NotNull(text);
            }
            public class Till
            {
                [Fact] public void Add() { }
                [Fact(DisplayName = "adds (a | b) & c")] public void Named() { }
            }
            """
        );
        AssertTwoDotnetBuilds(tests: 12);
    }

    [Needs(NeedsAttribute.Time, "dotnet", "xargs")]
    public void NUnitRunsExactlyTheChosenTests()
    {
        Write(
            "Shop.csproj",
            """
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup><TargetFramework>net10.0</TargetFramework><NuGetAudit>false</NuGetAudit></PropertyGroup>
              <ItemGroup>
                <PackageReference Include="Microsoft.NET.Test.Sdk" Version="18.0.1" />
                <PackageReference Include="NUnit" Version="5.0.0" />
                <PackageReference Include="NUnit3TestAdapter" Version="6.3.1" />
              </ItemGroup>
            </Project>
            """
        );
        Write(
            "Tests.cs",
            """
            using NUnit.Framework;
            namespace Shop;
            public class Cart
            {
                [Test] public void Add() { }
                [Test] public void AddAll() { }
                [TestCase("a b"), TestCase("a|b"), TestCase("x,(y)"), TestCase("say \"x\"")]
                public void Text(string text) { }
            }
            """
        );
        AssertTwoDotnetBuilds(tests: 6);
    }

    [Needs(NeedsAttribute.Time, "dotnet", "xargs")]
    public void TheTestingPlatformRunsExactlyTheChosenTestsOfXUnitsOwnReport()
    {
        Write("global.json", """{ "test": { "runner": "Microsoft.Testing.Platform" } }""");
        Write(
            "Shop.csproj",
            """
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup><TargetFramework>net10.0</TargetFramework><OutputType>Exe</OutputType><NuGetAudit>false</NuGetAudit></PropertyGroup>
              <ItemGroup><PackageReference Include="xunit.v3" Version="4.0.3" /></ItemGroup>
            </Project>
            """
        );
        Write(
            "Tests.cs",
            """
            using Xunit;
            namespace Shop;
            public class Cart
            {
                public static object[][] Objects => [[new System.Text.StringBuilder("q")]];
                [Fact] public void Add() { }
                [Theory, MemberData(nameof(Objects))] public void Unlisted(object value) { }
                [Theory, InlineData("a b"), InlineData("say \"x\""), InlineData("a,b;c"), InlineData("a|b\\c\n")]
                public void Text(string text) { }
            }
            """
        );
        static string Run(string report) =>
            $"dotnet test --no-build --results-directory . --report-xunit-xml --report-xunit-xml-filename {report}.xml";
        AssertTwoBuilds(
            "dotnet",
            $"dotnet build --disable-build-servers && {Run("first")} && mv first.xml first",
            report => $"xargs -L1 {Run(report)} && mv {report}.xml {report}",
            tests: 6
        );
        Shell($"allot plan tests.json --budget 0 --select dotnet | xargs -L1 {Run("none")}").Succeeded();
    }

    [Needs("pytest-3", "xargs")]
    public void APytestSelectionSurvivesTestsThatAreGone()
    {
        const string Cases = "import pytest\n@pytest.mark.parametrize('n', [1, {0}])\ndef test_n(n): assert n == 1\n";
        Write("test_a.py", string.Format(CultureInfo.InvariantCulture, Cases, 2));
        Write("test_b.py", "def test_old(): assert 0\n");
        Write("test_c.py", "def test_gone(): assert 0\n");
        Write("test_d.py", "import missing\n");
        Shell("pytest-3 --continue-on-collection-errors --junitxml first");
        Write("test_a.py", string.Format(CultureInfo.InvariantCulture, Cases, 30));
        Write("test_b.py", "def test_renamed(): assert 0\n");
        Write("test_d.py", "def test_mended(): pass\n");
        File.Delete(At("test_c.py"));
        Shell("allot plan first --reward failed --budget 0 --select pytest | xargs -L1 pytest-3 --junitxml second");
        Assert.Superset(
            new HashSet<string> { "test_a.test_n[30]", "test_b.test_renamed", "test_d.test_mended" },
            Ran("second").ToHashSet()
        );
    }

    [Fact]
    public void ATestWhoseLastRealResultWasAFailureIsChosenWhateverTheBudget() =>
        Assert.All(Enumerable.Range(0, 5), seed =>
        {
            var random = new Random(seed);
            string[] endings = ["", "", "", "<failure/>", "<error/>", "<skipped/>"];
            Dictionary<string, bool> isFailing = [];
            for (int build = 0; build < 5; build++)
            {
                string cases = "";
                foreach (int test in Enumerable.Range(0, 12).Where(test => test == build || random.Next(3) > 0))
                {
                    string ending = test == build ? "" : endings[random.Next(endings.Length)];
                    cases += $"<testcase classname='c' name='t{test}' time='{random.Next(100)}'>{ending}</testcase>";
                    if (ending != "<skipped/>")
                        isFailing[$"c.t{test}"] = ending != "";
                }

                Write($"{seed}/build{build}.xml", $"<testsuite>{cases}</testsuite>");
                Output chosen = Tool(
                    "plan",
                    At($"{seed}"),
                    "--reward",
                    "failed",
                    "--budget",
                    $"{random.Next(60)}",
                    "--select",
                    "lines"
                );
                Assert.Superset(
                    isFailing.Keys.Where(name => isFailing[name]).ToHashSet(),
                    chosen.Succeeded().Text.Split('\n').ToHashSet()
                );
            }
        });

    [Fact]
    public void AGoTestTakesTheTimeOfItsParallelSubtests()
    {
        string[] events = ["run T 0", "run T/a 0", "pause T/a 0", "cont T/a 0", "pass T/a 2", "pass T 0.5"];
        IEnumerable<string> lines = events
            .Select(each => each.Split(' '))
            .Select(each => $$"""{"Action":"{{each[0]}}","Package":"p","Test":"{{each[1]}}","Elapsed":{{each[2]}}}""");
        Assert.Equal(
            2.5,
            (double)Tool("inspect", Write("go.json", string.Join('\n', lines)), "--json").Json["runs"]![0]!["duration"]!
        );
    }

    [Theory]
    [InlineData("pytest")]
    [InlineData("go")]
    public void ALongChoiceIsSplitIntoCalls(string runner)
    {
        string[] lines = Select(Many(), "1e6", runner).TrimEnd().Split('\n');
        Assert.True(lines.Length > 1);
        Assert.All(lines, line => Assert.InRange(line.Length, 1, 32_000));
        Assert.Equal(2000, lines.Sum(line => line.Split("TestNumber").Length - 1));
    }

    [Fact]
    public void ALongFilterGoesIntoARunsettingsFile()
    {
        string path = Select(Many(), "1e6", "dotnet").Trim().Split(' ', 2)[1].Trim('\'');
        Assert.Equal(
            2000,
            System.Xml.Linq.XElement.Load(path).Descendants("TestCaseFilter").Single().Value.Split('|').Length
        );
        Directory.Delete(Path.GetDirectoryName(path)!, recursive: true);
    }

    [Theory]
    [InlineData("pytest", "--collect-only -qq\n")]
    [InlineData("go", "./... -run '^$'\n")]
    [InlineData("dotnet", "--filter FullyQualifiedName=-\n")]
    [InlineData("lines", "")]
    public void AnEmptyChoiceRunsNothing(string runner, string expected) =>
        Assert.Equal(expected, Select(Many(), "0", runner));

    [Fact]
    public void WhatCannotBeSelectedIsRefused()
    {
        Tool("plan", Repository.Example("jobs.json"), "--rest").Refused("--select");
        Tool("plan", Repository.Example("jobs.json"), "--select", "lines", "--json").Refused("give one");
        Tool("plan", Repository.Example("funnel.json"), "--select", "go").Refused("arms");
        Tool(
                "plan",
                Write("m.json", new Model { Budget = 2, Jobs = [new("a\nb", [new(1, 1, 1)])] }),
                "--select",
                "lines"
            )
            .Refused("line break");
    }

    private static string Select(string model, string budget, string runner) =>
        Tool("plan", model, "--budget", budget, "--select", runner).Succeeded().Text;

    private string Many() =>
        Write(
            "many.json",
            new Model
            {
                Budget = 1,
                Jobs =
                [
                    .. Enumerable
                        .Range(0, 2000)
                        .Select(i => new Job($"shop.TestNumber{i}OfALongSuite", [new(1, 1, 1)]) { Group = "shop" }),
                ],
            }
        );

    private void AssertTwoDotnetBuilds(int tests)
    {
        static string Run(string report) =>
            $"dotnet test --disable-build-servers --results-directory . --logger 'trx;LogFileName={report}'";
        AssertTwoBuilds("dotnet", Run("first"), report => $"xargs -L1 {Run(report)} --no-build", tests);
    }

    private string[] Ran(string report) =>
        [
            .. Tool("inspect", At(report), "--json").Json["runs"]!
                .AsArray()
                .Select(run => (string)run!["job"]!)
                .Order(StringComparer.Ordinal),
        ];

    /// <summary>
    /// Real tests this small take no time, so they are given times that make every other one worth running.
    /// </summary>
    private void AssertTwoBuilds(string runner, string firstBuild, Func<string, string> secondBuild, int tests)
    {
        Shell(firstBuild).Succeeded();
        Model fitted = ModelFile.Load(At("first"), new() { Budget = tests });
        Assert.Equal(tests, fitted.Jobs.Length);
        Job[] jobs = [.. fitted.Jobs.OrderBy(job => job.Name, StringComparer.Ordinal)];
        Write(
            "tests.json",
            fitted with
            {
                Jobs = [.. jobs.Select((job, i) => job with { Outcomes = [new(i % 2 == 0 ? 1 : 100, 1, 1)] })],
            }
        );
        Shell($"allot plan tests.json --select {runner} | {secondBuild("chosen")}").Succeeded();
        Shell($"allot plan tests.json --select {runner} --rest | {secondBuild("rest")}").Succeeded();
        Assert.Equal(jobs.Where((_, i) => i % 2 == 0).Select(job => job.Name), Ran("chosen"));
        Assert.Equal(jobs.Where((_, i) => i % 2 == 1).Select(job => job.Name), Ran("rest"));
    }

    [Fact]
    public void ATestThatWouldHardlyFinishIsNotChosen()
    {
        Job[] jobs = [new("sure", [new(8, 1, 1)]), new("long", [new(1, 1, 0.1), new(50, 1, 0.9)])];
        Assert.Equal(
            "sure\n",
            Select(
                Write(
                    "m.json",
                    new Model
                    {
                        Budget = 1,
                        Jobs = [.. jobs],
                        Interrupt = Interrupt.None,
                    }
                ),
                "10",
                "lines"
            )
        );
    }
}
