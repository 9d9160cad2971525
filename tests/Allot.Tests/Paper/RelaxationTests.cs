using Allot.Rounding;
using Allot.Rounding.Programs;
using CsCheck;

namespace Allot.Tests.Paper;

public class RelaxationTests
{
    [Fact]
    public void EveryLPThatClaimsABoundIsAboveTheOptimum() =>
        Gen.OneOf(TinyModels.Jobs(1, shortest: 1), TinyModels.Arms(1))
            .ForAll(150, model =>
            {
                var paper = new Rounding.Paper(new Instance(model));
                double optimum = BruteForce.Optimum(model);
                Assert.All(Rounding.Paper.Relaxations.Where(name => paper.Objection(name) is null), name =>
                    Assert.False(paper.Relax(name).Bound < optimum - 1e-7, name)
                );
                if (model.Jobs.IsEmpty || model.Interrupt is Interrupt.Pause or Interrupt.Restart)
                    return;
                Assert.True(paper.Relax("early").Objective + paper.Relax("late").Objective >= optimum - 1e-7);
                Assert.True(paper.Relax("early-compact").Objective >= paper.Relax("early").Objective - 1e-7);
                Assert.InRange(
                    paper.Relax("no-cancel-compact").Objective,
                    (paper.Relax("no-cancel").Objective / 2) - 1e-7,
                    double.MaxValue
                );
            });

    [Fact]
    public void TheCatalogueHasItsLPValuesAndThePriceSolverAgrees() =>
        Assert.All(Repository.SmallCases().Where(small => small.Expected["paper"] is not null), small =>
        {
            var paper = new Rounding.Paper(new Instance(small.Model));
            foreach ((string name, JsonNode? value) in small.Expected["paper"]!.AsObject())
                Assert.Equal((double)value!, paper.Relax(name).Objective, 1e-5);
            if (small.Model.Jobs.IsEmpty)
                Assert.Equal(1, Planner.Bound(small.Model).Priced.Value / paper.Relax("mab").Objective, 1e-3);
        });

    [Fact]
    public void TheCompactLPsStaySmallAtABudgetOfABillion()
    {
        var paper = new Rounding.Paper(
            new Instance(
                new()
                {
                    Budget = 1e9,
                    Jobs = [new("a", [new(3, 1, 0.5), new(4e8, 5, 0.3), new(9e8, 9, 0.2)]) { Count = 10 }],
                }
            )
        );
        Assert.All(["no-cancel-compact", "early-compact", "late-compact"], name =>
            Assert.True(paper.Program(name).Variables.Count < 70 && paper.Relax(name).Objective > 0)
        );
        Assert.Contains("no-cancel-compact", Assert.Throws<AllotException>(() => paper.Program("no-cancel")).Message);
        Assert.True(paper.Round("stock-cancel-compact").Guarantee > 0);
    }

    [Fact]
    public void CancellingGainsMoreAsTheExampleGrows() => Assert.All([8, 16, 32], n =>
        {
            Model model = BadExamples.Cancelling(n);
            Assert.True(Optimum(model) >= n / 2.0);
            Assert.True(Optimum(model with { Interrupt = Interrupt.None }) < 4);
            Assert.True(Value(model, "dgv") < 8);
        });

    [Fact]
    public void TheLocalLPIsOffByMoreAsTheExampleGrows() => Assert.All([8, 16, 32], n =>
        {
            Model model = BadExamples.Correlated(n);
            Assert.Equal(1.0 / n, Optimum(model), 1e-12);
            Assert.True(Value(model, "local") / Optimum(model) >= n / 2.0);
            Assert.Equal(Optimum(model), Value(model, "mab"), 1e-9);
        });

    [Fact]
    public void ReturningToAnArmGainsMoreAsTheExampleGrows()
    {
        (double Best, double NeverReturning)[] values =
        [
            .. Enumerable
                .Range(1, 3)
                .Select(rounds => BadExamples.Preemption(3, rounds))
                .Select(model => (Optimum(model), NeverReturning(model))),
        ];
        Assert.All(values, value => Assert.True(value.NeverReturning <= 2));
        Assert.All(values.Zip(values.Skip(1)), pair =>
            Assert.True(
                pair.Second.Best / pair.Second.NeverReturning > 1.1 * pair.First.Best / pair.First.NeverReturning
            )
        );
    }

    [Fact]
    public void NeverReturningStaysBelowTwoOnlyWithNoMoreRoundsThanArms() =>
        Assert.InRange(NeverReturning(BadExamples.Preemption(3, 4)), 2.2, 1 + (4 / 3.0));

    [Fact]
    public void MpsHasEverySectionAndEveryCoefficient()
    {
        var program = new LinearProgram("tiny");
        int x = program.Variable("x", 2.5);
        int y = program.Variable("y");
        program.AtMost("cap", 4).Add(x).Add(y, 0.5);
        program.Exactly("tie", 0).Add(x).Add(y, -1);
        var text = new StringWriter { NewLine = "\n" };
        MpsWriter.Write(text, program);
        Assert.Equal(
            "NAME tiny\nOBJSENSE\n    MAX\nROWS\n N reward\n L cap\n E tie\nCOLUMNS\n    x reward 2.5\n "
                + "   x cap 1\n    x tie 1\n    y reward 0\n    y cap 0.5\n    y tie -1\nRHS\n    limits cap "
                + "4\nENDATA\n",
            text.ToString()
        );
    }

    [Fact]
    public void AnotherReaderSolvesTheExportedLPToTheSameValue()
    {
        var paper = new Rounding.Paper(
            new Instance(Repository.ReadModel(Repository.Fixture("small/exploit-tree-0.json")))
        );
        var text = new StringWriter();
        MpsWriter.Write(text, paper.Program("mab"));
        var model = new Google.OrTools.ModelBuilder.Model();
        var solver = new Google.OrTools.ModelBuilder.Solver("glop");
        Assert.True(model.ImportFromMpsString(text.ToString()));
        solver.Solve(model);
        Assert.Equal(paper.Relax("mab").Objective, solver.ObjectiveValue, 1e-6);
    }

    private static double Optimum(Model model) => Planner.Plan(model, new() { Policy = PolicyKind.Exact }).Value;

    private static double Value(Model model, string relaxation) =>
        new Rounding.Paper(new Instance(model)).Relax(relaxation).Objective;

    /// <summary>The best that identical arms can earn when leaving one is final.</summary>
    private static double NeverReturning(Model model)
    {
        var arm = (MarkovArm)model.Arms[0];
        var known = new Dictionary<(int, string, double), double>();
        double Value(int arms, string name, double left)
        {
            if (arms == 0 || known.TryGetValue((arms, name, left), out _))
                return known.GetValueOrDefault((arms, name, left));
            ArmState state = arm.States.First(each => each.Name == name);
            double rest = left - state.Duration;
            double play =
                rest < 0
                    ? 0
                    : state.Reward
                        + (
                            state.Next.IsEmpty
                                ? Value(arms - 1, arm.Start, rest)
                                : state.Next.Sum(move => move.Probability * Value(arms, move.State, rest))
                        );
            return known[(arms, name, left)] = Math.Max(play, Value(arms - 1, arm.Start, left));
        }

        return Value(arm.Count, arm.Start, model.Budget);
    }
}
