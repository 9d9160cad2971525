using System.Diagnostics;
using Json.Schema;

namespace Allot.Tests.Cli;

public class CommandTests : Sandbox
{
    private static readonly string Jobs = Repository.Example("jobs.json");
    private static readonly string Funnel = Repository.Example("funnel.json");

    [Theory]
    [InlineData("plan", "policy value standardError bound gap optimal stopReason order skipped")]
    [InlineData("bound", "bound objective lower stopReason")]
    [InlineData("compare", "policies bounds skipped")]
    public void JsonHasItsKeys(string command, string keys) =>
        Assert.Empty(
            keys.Split(' ')
                .Except(Tool(command, Jobs, "--budget", "6", "--json").Json.AsObject().Select(pair => pair.Key))
        );

    [Fact]
    public void APlanIsAHeadlineAndATableInPlainText()
    {
        string text = Tool(
                "plan",
                Write("h.csv", Histories.Csv(Histories.Lognormal(60, 1, seed: 1))),
                "--budget",
                "00:00:30"
            )
            .Succeeded()
            .Text;
        Assert.Matches(
            @"^With 30s, expect to finish \d+ of \d+ jobs \(\d+ to \d+ in nine runs of ten\)\.\n"
                + @"The usual rule, one timeout for all, gets [\d.]+\. If the fitted odds are right, this plan is within [\d.]+% of the best possible\.\n"
                + @"The range holds if .*\n\n"
                + @"group +jobs +run +starts at +give up after +jobs finished\n"
                + @"(g\d +15 +\d+ +\S+ +\S+ +[\d.]+\n){4}\n",
            text
        );
        Assert.Matches(@"Skip \d+ jobs", text);
        Assert.DoesNotContain('\e', text);
    }

    [SlowTheory]
    [Trait(Instrumentation.Trait, Instrumentation.Off)]
    [InlineData("funnel.json", "First play enterprise, in state 'cold'", "stalled")]
    [InlineData("ab-test.json", "First play", "0 of ")]
    [InlineData("pick-two.json", "First play new-supplier", "cashed in")]
    public void TheArmExamplesShowWhatToPlayAndWhereToDropAndBeatGreedy(string example, string first, string more)
    {
        string text = Tool("plan", Repository.Example(example)).Succeeded().Text;
        Assert.All([first, more], words => Assert.Contains(words, text));
        Assert.True(
            Tool("plan", Repository.Example(example), "--json")["value"]
                > 1.02 * Tool("plan", Repository.Example(example), "--policy", "greedy", "--json")["value"]
        );
    }

    [Fact]
    public void AFittedModelPlansLikeItsHistory()
    {
        string history = Write("h.csv", Histories.Csv(Histories.Lognormal(40, 2, seed: 1)));
        Assert.Equal(
            Tool("plan", history, "--budget", "20", "--json").Succeeded().Text,
            Tool("plan", Write("model.json", Tool("fit", history).Text), "--budget", "20", "--json").Text
        );
    }

    [Fact]
    public void NamesStayTextInTerminalsAndSpreadsheets()
    {
        string[] names = ["=cmd|' /C calc'!A0", "\e[2J\u202Eevil", "@sum,\"x\"", "'-1"];
        string model = Write(
            "m.json",
            new Model { Budget = 9, Jobs = [.. names.Select((name, i) => new Job(name, [new(i + 1, 1, 1)]))] }
        );
        Output output = Tool("plan", model, "--out", At("plan.csv")).Succeeded();
        Assert.Contains("\\u001b[2J\\u202eevil", output.Text);
        Assert.DoesNotContain(output.Text, letter => letter is '\e' or '\u202E');
        Assert.DoesNotMatch(
            "(^|,)\"?[=@+-]",
            File.ReadAllText(At("plan.csv"))
                .Replace("\n", ",", StringComparison.Ordinal)
                .Replace("sum,", "", StringComparison.Ordinal)
        );
        Assert.Equal(
            names.Order(),
            Tool("fit", "--jobs", At("plan.csv"), "--budget", "1").Json["jobs"]!
                .AsArray()
                .Select(job => (string)job!["name"]!)
                .Order()
        );
    }

    [Fact]
    public void BudgetsGiveACurveAndATargetTheLeastBudget()
    {
        double[] values =
        [
            .. Tool("plan", Jobs, "--budgets", "5,10,40", "--json").Json["budgets"]!
                .AsArray()
                .Select(point => (double)point!["value"]!),
        ];
        Assert.True(values is [var low, var middle, var high] && low < middle && middle < high);
        Output found = Tool("plan", Jobs, "--target", "8", "--json");
        Assert.True(
            found["value"] >= 8 && Tool("plan", Jobs, "--budget", $"{found["budget"] - 1}", "--json")["value"] < 8
        );
        Tool(
                "plan",
                Write(
                    "lead.json",
                    new Model { Budget = 1, Arms = [new MarkovArm("a", "s", [new("s") { Reward = 1 }])] }
                ),
                "--target",
                "2"
            )
            .Refused("out of reach");
    }

    [Fact]
    public void CompareShowsThePapersPoliciesBesideTheirGuarantees()
    {
        JsonArray policies = Tool("compare", Jobs, "--budget", "8", "--json").Json["policies"]!.AsArray();
        Assert.Equal(
            "exact heuristic greedy fixed-timeout random stock-no-cancel stock-no-cancel-compact "
                + "stock-cancel stock-cancel-compact",
            string.Join(' ', policies.Select(policy => policy!["name"]))
        );
        Assert.All(policies.Skip(5), policy =>
            Assert.InRange((double)policy!["value"]!, (double)policy["guarantee"]!, (double)policies[0]!["value"]!)
        );
    }

    [Fact]
    public void AnotherDampingLosesTheGuarantee()
    {
        Output output = Tool("plan", Jobs, "--policy", "stock-cancel", "--damping", "1", "--json");
        Assert.Null(output.Json["guarantee"]);
        Assert.Contains("guarantee no longer holds", output.Errors);
        Assert.True(output["value"] > 2 * Tool("plan", Jobs, "--policy", "stock-cancel", "--json")["value"]);
    }

    [Fact]
    public void AModelThatThePaperDoesNotCoverNamesWhatToUse()
    {
        Tool("plan", Jobs, "--policy", "stock-cancel", "--workers", "2").Refused("one worker", "heuristic");
        Tool("plan", Write("half.json", Repository.ReadModel(Jobs).Scaled(0.5)), "--policy", "stock-cancel")
            .Refused("whole numbers", "heuristic");
        Tool("plan", Funnel, "--policy", "mab-tree").Refused("cycle", "mab-dag");
        Tool("plan", Jobs, "--policy", "stock-cancel", "--interrupt", "none").Refused("stock-no-cancel");
        Assert.Null(Tool("bound", Jobs, "--relaxation", "early", "--json").Json["bound"]);
    }

    [Needs]
    public void WithoutTheNativeSolverEverythingElseWorks()
    {
        Tool("plan", Jobs, "--policy", "stock-cancel", "--out", At("paper.json")).Succeeded();
        Shell(
                $"mkdir bare; cd '{AppContext.BaseDirectory}'; cp Allot*.dll Allot.Cli Allot.Cli.*.json "
                    + $"System.*.dll MathNet*.dll Google.*.dll '{At("bare")}'"
            )
            .Succeeded();
        Output Bare(params string[] arguments) => Finish(Start(At("bare/Allot.Cli"), arguments));
        Output refused = Bare("plan", Jobs, "--policy", "stock-cancel");
        Assert.True(
            refused.ExitCode == 1 && refused.Errors.Contains("cannot be loaded", StringComparison.Ordinal),
            refused.Errors
        );
        Assert.Equal(5, Bare("compare", Jobs, "--json").Json["policies"]!.AsArray().Count);
        Bare("next", "paper.json", "--journal", "j").Succeeded();
    }

    [Needs]
    public void SwitchingVectorInstructionsOffChangesNothing()
    {
        string[][] commands =
        [
            ["plan", Funnel, "--json"],
            ["plan", Repository.Fixture("small/jobs-cancel-0.json"), "--policy", "heuristic", "--json"],
        ];
        Variables["DOTNET_EnableHWIntrinsic"] = "0";
        Assert.All(commands, command => Assert.Equal(Tool(command).Text, Spawn(command).Succeeded().Text));
    }

    [Needs]
    public void AnInterruptReturnsTheBestPlanSoFar()
    {
        string model = Write(
            "m.json",
            new Model
            {
                Budget = 1000,
                Arms = [.. Enumerable.Range(1, 20).Select(i => new BernoulliArm($"a{i}", i, 9))],
            }
        );
        Process process = Start(Executable, "plan", model, "--json");

        // Pool threads appear only once planning, and so the handling of signals, has begun.
        Eventually(() => HasPoolThread(process), "the planning begin");
        Shell($"kill -TERM {process.Id}");
        Output output = Finish(process);
        JsonNode plan = JsonNode.Parse(output.Text)!;
        Assert.Equal((130, "interrupted"), (output.ExitCode, (string?)plan["stopReason"]));
        Assert.InRange((double)plan["value"]!, 500, (double)plan["bound"]!);
    }

    [Fact]
    public void ModelsAndPlansMatchTheirSchemas()
    {
        JsonSchema model = JsonSchema.FromText(Tool("schema", "model").Text);
        JsonSchema plan = JsonSchema.FromText(Tool("schema", "plan").Text);
        bool Accepts(JsonSchema schema, string text) => schema.Evaluate(JsonDocument.Parse(text).RootElement).IsValid;
        Assert.All(Directory.GetFiles(Repository.Example(""), "*.json"), path =>
            Assert.True(Accepts(model, File.ReadAllText(path)), path)
        );
        Assert.True(Accepts(model, Tool("fit", Write("c.csv", Histories.Curves(40, 1)), "--minimize").Text));
        Assert.False(Accepts(model, File.ReadAllText(Jobs).Replace("probability", "chance", StringComparison.Ordinal)));
        Assert.All([Jobs, Funnel], path =>
            Assert.True(
                Tool("plan", path, "--out", At("plan.json")).ExitCode == 0
                    && Accepts(plan, File.ReadAllText(At("plan.json")))
            )
        );
        Assert.False(Accepts(plan, File.ReadAllText(Jobs)));
    }

    [Fact]
    public void EveryListedExampleCanBePrinted() =>
        Assert.All(
            Tool("example", "--json").Json["examples"]!.AsArray().Select(example => (string)example!["name"]!),
            name =>
            {
                string path = Write("example", Tool("example", name).Succeeded().Text);
                string[] input = name.Split('-')[^1] switch
                {
                    "jobs" or "list" when name != "jobs" => ["--jobs", path, "--cost", "1", "--pass-rate", "0.5"],
                    "features" => [Repository.Example("call-history.csv"), "--features", path],
                    "contacts" => [path, "--won", "signed"],
                    _ => [path],
                };
                Assert.True(
                    Tool(["bound", .. input, "--budget", "10", "--time-limit", "0.2s", "--json"])["bound"] >= 0
                );
            }
        );

    [Needs]
    public void BashCompletesCommandsFlagsAndValues()
    {
        string Complete(string line) =>
            Shell(
                    $"source <(allot completion bash); COMP_LINE='{line}'; COMP_POINT={line.Length}; "
                        + $"_allot; echo \"${{COMPREPLY[*]}}\""
                )
                .Succeeded()
                .Text.Trim();
        Assert.Equal(
            ["bound backtest", "--budget --budgets", "mab-dag mab-tree", ""],
            [
                Complete("allot b"),
                Complete("allot plan --bud"),
                Complete("allot plan x --policy mab"),
                Complete("allot plan fi"),
            ]
        );
    }

    [Needs]
    public void TheVersionIsPrinted() =>
        Assert.StartsWith(typeof(Planner).Assembly.GetName().Version!.ToString(3), Spawn("--version").Succeeded().Text);

    [Fact]
    public void ServeAnswersEveryLineAndOutlivesBadOnes()
    {
        Tool("plan", Jobs, "--out", At("plan.json")).Succeeded();
        string[] requests =
        [
            new JsonObject
            {
                ["op"] = "open",
                ["name"] = "a",
                ["plan"] = At("plan.json"),
            }.ToJsonString(),
            "not json",
            """{"op": "next", "name": "a", "worker": 7}""",
            """{"op": "next", "name": "a", "tag": "mine"}""",
            """{"op": "command", "arguments": ["plan", "--nonsense"]}""",
        ];
        JsonNode[] replies =
        [
            .. ToolReading(string.Join('\n', requests), "serve")
                .Succeeded()
                .Text.TrimEnd()
                .Split('\n')
                .Select(line => JsonNode.Parse(line)!),
        ];
        Assert.Equal([null, 2, 2, null, 2], replies.Select(reply => (int?)reply["exitCode"]));
        Assert.Equal(("mine", "run"), ((string?)replies[3]["tag"], (string?)replies[3]["action"]));
        Assert.Contains("--nonsense", (string?)replies[4]["notes"]);
    }
}
