using Allot.Cli.Output;

namespace Allot.Tests.Cli;

public class AnswerTests : Sandbox
{
    private static readonly Job Coins = new("coin", [new(1, 1, 0.5), new(1, 0, 0.5)]) { Count = 200 };

    /// <summary>The 5% and 95% points of 100 fair coins are 42 and 58.</summary>
    [Theory]
    [InlineData(false, "expect to finish 50 of 200 jobs (42 to 58 in nine runs of ten).")]
    [InlineData(true, "expect to find 50 failures (42 to 58 in nine runs of ten).")]
    public void TheRangeIsThatOfOneRun(bool paysFailures, string expected) =>
        Assert.Contains(
            expected,
            Tool(
                "plan",
                Write(
                    "m.json",
                    new Model
                    {
                        Budget = 100,
                        Jobs = [Coins],
                        RewardsFailure = paysFailures,
                    }
                )
            ).Text
        );

    [Fact]
    public void OnlyRewardsOfOneAreCalledJobs() =>
        Assert.Equal(
            "a reward of 3",
            RewardTerms.Of(new() { Budget = 1, Jobs = [Coins, new("big", [new(1, 2, 1)])] }).Expected(3)
        );

    [Theory]
    [InlineData(0, 45.03, "45 conversions", "46")]
    [InlineData(0, 45.00000001, "45 conversions", "45")]
    [InlineData(0, 1.231, "1.23 conversions", "1.24")]
    [InlineData(1, 0.053211, "to pick a variant that converts at 5.321%", "5.322%")]
    [InlineData(2, 12345.2, "a reward of 12,345", "12,346")]
    public void APrintedBoundIsRoundedUp(int exploits, double amount, string expected, string bound)
    {
        var terms = RewardTerms.Of(
            new()
            {
                Budget = 1,
                Exploits = exploits,
                Arms = [new BernoulliArm("a", 1, 1)],
            }
        );
        Assert.Equal((expected, bound), (terms.Expected(amount), terms.Bound(amount)));
    }

    [Fact]
    public void TuningWithNoHistoryPromisesNoFigure()
    {
        string text = Tool("plan", "--maximize", "--steps", "20", "--budget", "40").Succeeded().Text;
        Assert.Contains("First train about 18 of the 100 trials to step 1.", text);
        Assert.DoesNotContain("expect", text);
        Tool("plan", "--maximize", "--budget", "40").Refused("--steps");
        Tool("plan", "--steps", "20", "--budget", "40").Refused("--minimize");
    }
}
