using System.Diagnostics;

namespace Allot.Tests.Running;

/// <summary>Commands that report scores, and the histories that they leave.</summary>
public class ScoredRunTests : Sandbox
{
    private const string Optimiser =
        "echo 0.5 >> $ALLOT_RESULT; sleep 0.2; echo 0.8 >> $ALLOT_RESULT; touch $ALLOT_JOB.found; exec sleep 60";

    public ScoredRunTests() => Write("jobs.txt", "a\nb\n");

    [Fact]
    public void AStoppedCommandKeepsItsLastScoreAndRecordsItsProgress()
    {
        Assert.Equal(
            1.6,
            Spawn([.. Run("--keep best --budget 30s --timeout 2s --record h.csv"), Optimiser])["reward"],
            1e-9
        );
        Assert.Matches(@"a,,[\d.]+,progress,0.8\na,,[\d.]+,timeout,0.8\n", File.ReadAllText(At("h.csv")));
        JsonNode model = Tool("fit", At("h.csv"), "--budget", "10s").Json;
        Assert.Equal("best", (string?)model["keep"]);
    }

    [Fact]
    public void ACrashKeepsWhatWasReported()
    {
        string[] run = Run("--keep best --budget 100s --journal j");
        using (Process first = Start(Executable, [.. run, Optimiser]))
        {
            Eventually(() => Directory.GetFiles(Folder, "*.found").Length > 0, "a score");
            first.Kill();
            first.WaitForExit();
        }

        Assert.Equal(0.8 + 0.3, Spawn([.. run, "echo 0.3 > $ALLOT_RESULT"])["reward"], 1e-9);
    }

    [Theory]
    [InlineData("echo 0.7 > $ALLOT_RESULT; echo 0.4 >> $ALLOT_RESULT; sleep 0.3; exit 1", 1.4)]
    [InlineData("printf '{\\n \"score\": 0.25\\n}' > $ALLOT_RESULT", 0.5)]
    [InlineData("printf '0.5\\n{\"sco' > $ALLOT_RESULT", 1)]
    [InlineData("true", 0)]
    public void TheBestReportedScoreCountsHoweverTheCommandEnds(string script, double total) =>
        Assert.Equal(total, Spawn([.. Run("--keep best --budget 30s"), script])["reward"], 1e-9);

    [Fact]
    public void WithoutKeepARewardBeforeAStopIsNotDroppedInSilence() =>
        Assert.Contains("--keep best", Spawn([.. Run("--budget 30s --timeout 1s"), Optimiser]).Errors);

    [Theory]
    [InlineData("score", "0.2", "best")]
    [InlineData("score", "1", null)]
    [InlineData("reward", "0.2", null)]
    public void ScoresThatDifferNeedNoFlag(string column, string second, string? keep) =>
        Assert.Equal(
            keep,
            (string?)
                Tool(
                    "fit",
                    Write("h.csv", $"job,duration,{column}\na,1,1\nb,2,{second}\nc,1,0\n"),
                    "--budget",
                    "5"
                ).Json["keep"]
        );

    [Theory]
    [InlineData(6)]
    [InlineData(12)]
    public void WithNoHistoryAnOptimiserThatSoonStallsIsNotLeftRunning(int budget)
    {
        var luck = new Random(budget);
        string Runs(int job) =>
            FormattableString.Invariant(
                $"j{job},{0.02 + (0.1 * luck.NextDouble())},0.9,progress\nj{job},{(job % 2 == 0 ? "0.3,0.9,ok" : "9,0.91,timeout")}\n"
            );
        string actual = Write(
            "actual.csv",
            "job,duration,score,status\n" + string.Concat(Enumerable.Range(0, 20).Select(Runs))
        );
        JsonNode replay = Tool("backtest", "--actual", actual, "--budget", $"{budget}s", "--json").Json;
        Assert.InRange((double)replay["reward"]! / (double)replay["baselines"]!["equalShares"]!, 0.99, 2);
    }

    [Fact]
    public void ANegativeScoreIsRefusedWithAdvice() =>
        Tool("plan", Write("h.csv", "job,duration,score\na,1,2\nb,2,-3\n"), "--budget", "5")
            .Refused("line 3", "add a constant");

    private static string[] Run(string flags) => [.. $"run --jobs jobs.txt {flags} --json -- sh -c".Split(' ')];
}
