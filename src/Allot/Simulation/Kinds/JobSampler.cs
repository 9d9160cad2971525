namespace Allot.Simulation.Kinds;

/// <summary>A job draws its case, and each try of a method an outcome, which stay hidden until an attempt shows them.</summary>
internal sealed class JobSampler(Instance instance, ControlVariate? variate, RareDraws? rare) : OutcomeSampler
{
    /// <summary>The step whose multiples fill the unit interval most evenly.</summary>
    private const double GoldenStep = 0.6180339887498949;

    private readonly RunEndings endings = new();

    /// <summary>Jobs whose ending was drawn in place of their hidden outcome, and so must be from then on.</summary>
    private readonly HashSet<int> redrawn = [];

    public override void Begin(ulong run)
    {
        base.Begin(run);
        redrawn.Clear();
    }

    /// <summary>How much more than expected an attempt earned and cost.</summary>
    public (double Reward, double Cost) Surprise(ObservedState observed, in Move move, in Observation seen)
    {
        if (observed.Instance.TypeOf(move.Unit) is not JobType)
        {
            (double reward, double time, _) = observed.Expected(move, instance.PortfolioOf(move.Unit));
            return (seen.Reward - reward, seen.Cost - time);
        }

        // A staged job has these sums in its tables already.
        CutoffPayoffs job = observed.Jobs.PayoffsOf(move.Unit);
        double reach =
            move.Limit >= observed.Remaining
                ? observed.Left
                : (move.Limit * Precision.Above) + (observed.Jobs.Progress(move.Unit) * Precision.Relative);
        return (seen.Reward - job.Reward(job.LastStage(reach)), seen.Cost - job.TimeWithin(move.Limit));
    }

    public override Observation Draw(ObservedState observed, in Move move)
    {
        Observation seen = instance.TypeOf(move.Unit) is JobType staged
            ? Weighed(observed, move, staged.MostReward, staged.Longest)
                ?? Hidden(observed, move, staged.Draw(Draws.Uniform(Draws.Mix(Run, move.Unit), 0)))
            : Weighed(observed, move, instance.PortfolioOf(move.Unit).MostReward, move.Limit)
                ?? Hidden(
                    observed,
                    move,
                    OutcomeOf(move.Unit, move.Action, observed.Jobs.Known(move.Unit).TryOf(move.Action))
                );
        if (variate is not null)
        {
            (double reward, double cost) = Surprise(observed, move, seen);
            Control += reward - (variate.Price * cost);
        }

        return seen;
    }

    /// <summary>
    /// What a try of a method does in this run. It is there to be looked at after the run; no policy can reach it.
    /// </summary>
    public Outcome OutcomeOf(int unit, int method, int number = 0)
    {
        PortfolioType job = instance.PortfolioOf(unit);
        ulong own = Draws.Mix(Run, unit);
        int row = job.Cases[CaseOf(unit)];
        double outlasted = job.Start.Age(method);
        ImmutableArray<Outcome> outcomes = job.Table.Outcomes[row][method];
        Span<double> chances =
            outcomes.Length <= OnStack ? stackalloc double[outcomes.Length] : new double[outcomes.Length];
        for (int i = 0; i < chances.Length; i++)
            chances[i] = outcomes[i].Duration > outlasted ? outcomes[i].Probability : 0;
        return Draws.Pick(chances, Draws.Uniform(own, 1 + method + ((long)number * job.Methods))) is >= 0 and var drawn
            ? outcomes[drawn] with
            {
                Reward = (job.KeepsBest ? 1 : job.Scale) * outcomes[drawn].Reward,
            }
            : new(Outcome.Never, 0, 1);
    }

    /// <summary>The place among its cases of the one that a job is in this run.</summary>
    private int CaseOf(int unit)
    {
        PortfolioType job = instance.PortfolioOf(unit);
        double[] weights = job.Start.IsNothing ? job.Weights : job.CasesGiven(job.Start);

        // Fitted jobs are simulated in few runs, so each run spreads its jobs evenly over the cases, from a random start.
        double luck =
            instance.JobAt(unit).Evidence > 0
                ? (Draws.Uniform(Run, -1) + (unit * GoldenStep)) % 1
                : Draws.Uniform(Draws.Mix(Run, unit), 0);
        return Draws.Pick(weights, luck);
    }

    private static Observation Hidden(ObservedState observed, in Move move, Outcome outcome) =>
        observed.Jobs.RunOf(move, outcome);

    /// <summary>Null if rare outcomes are not weighed, or this run can have none that matters.</summary>
    private Observation? Weighed(ObservedState observed, in Move move, double mostReward, double longest)
    {
        if (
            rare is null
            || !(
                rare.IsPivotal(mostReward + (variate!.Worth * Math.Min(longest, move.Limit)))
                || redrawn.Contains(move.Unit)
            )
        )
        {
            return null;
        }

        redrawn.Add(move.Unit);
        double uniform = Draws.Uniform(Draws.Mix(Run, ~move.Unit), observed[move.Unit].Plays);
        return endings.Draw(observed, move, rare, variate!.Worth, uniform);
    }
}
