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
