using Allot.Bounds.Checker;

namespace Allot.Tests.Core;

/// <summary>What an attempt shows of a job's case, where that is easy to misread.</summary>
public class EvidenceTests
{
    private static readonly ImmutableArray<Outcome> Hangs = [new(Outcome.Never, 0, 1)];

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void EvidenceBeyondTheBudgetStillNamesTheCase(bool failed)
    {
        Model model = Probed(failed ? new(1, 0, 1) : new(5, 1, 1), failed ? new(5, 0, 1) : new(7, 1, 1), budget: 4);
        Job job = model.Jobs[0] with { Tried = [new("probe", failed ? 5 : 6, failed)] };

        AssertOptimum(model with { Jobs = [job] }, 1);
    }

    [Fact]
    public void FailuresThatDifferOnlyByRoundingAreToldApart() =>
        AssertOptimum(Probed(new(0.3, 0, 1), new(0.1 + 0.2, 0, 1), budget: 4.5), 0.55);

    [Fact]
    public void TheCheckerNoticesAJobThatWasCompiledWrongly()
    {
        var instance = new Instance(Probed(new(1, 0, 1), new(2, 0, 1), budget: 6));
        var free = new Allot.Bounds.Certificate(null, [], 0, 0, []);
        Assert.True(CertificateChecker.ReadsAlike(instance));

        Array.Clear(instance.Portfolios[0].Table.Reward[1]);
        Assert.False(CertificateChecker.ReadsAlike(instance));
        Assert.Equal(0.55, CertificateChecker.Recompute(instance, free), 1e-9);
    }

    /// <summary>A probe tells whether x pays 1 or y pays 0.1, and there is time for only one of the two.</summary>
    private static Model Probed(Outcome inA, Outcome inB, double budget) =>
        new()
        {
            Budget = budget,
            Cases =
            [
                new("A", [new("probe", [inA]), new("x", Hangs), new("y", [new(4, 0.1, 1)])]),
                new("B", [new("probe", [inB]), new("x", [new(4, 1, 1)]), new("y", Hangs)]),
            ],
            Jobs = [new("job", []) { Cases = [new("A", 0.5), new("B", 0.5)] }],
        };

    private static void AssertOptimum(Model model, double optimum)
    {
        Assert.Equal(optimum, Planner.Plan(model).Value, 1e-9);
        Assert.InRange(Planner.Bound(model).Value, optimum, 1.001);
    }
}
