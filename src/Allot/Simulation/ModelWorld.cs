using MathNet.Numerics.Distributions;

namespace Allot.Simulation;

/// <summary>
/// Draws outcomes from the model. A draw depends only on the run, the unit and its count of plays, so all policies meet
/// the same luck. <see cref="Control"/> adds up how much better than expected each draw was, valued by the dual. Its
/// mean is zero.
/// </summary>
internal sealed class ModelWorld(Instance instance, ControlVariate? variate, RareDraws? rare = null) : World
{
    /// <summary>Longer lists of chances go on the heap.</summary>
    private const int OnStack = 256;

    /// <summary>Walking up to this many successes costs less than one more Beta draw.</summary>
    private const double MostInverted = 40;

    private readonly DrawStream stream = new();
    private readonly RunEndings endings = new();

    /// <summary>Jobs whose ending was drawn in place of their hidden outcome, and so must be from then on.</summary>
    private readonly HashSet<int> redrawn = [];
    private ulong run;

    public double Control { get; private set; }

    public ModelWorld At(ulong seed)
    {
        run = seed;
        Control = 0;
        redrawn.Clear();
        return this;
    }

    public override Observation Play(ObservedState observed, in Move move)
    {
        int unit = move.Unit;
        double limit = move.Limit;
        int type = instance.Units.Type[unit];
        ulong own = Draws.Mix(run, unit);
        return instance.Types[type] switch
        {
            JobType job => Run(
                observed,
                move,
                Weighed(observed, move, job.MostReward, job.Longest)
                    ?? Hidden(observed, move, job.Draw(Draws.Uniform(own, 0)))
            ),
            PortfolioType job => Attempt(
                observed,
                move,
                Weighed(observed, move, job.MostReward, limit) ?? Hidden(observed, move, OutcomeOf(unit, move.Action))
            ),
            MarkovArmType chain => Step(
                chain.Aggregated,
                chain.StateOfAction(observed[unit].State, move.Action),
                Draws.Uniform(own, observed[unit].Plays),
                variate?.Values(type, observed.Now + limit),
                observed.Left
            ),
            var beta => Trials(
                (BernoulliArmType)beta,
                observed[unit].State,
                observed[unit].Plays,
                1 + move.Repeats,
                own,
                variate?.Values(type, observed.Now + ((1 + move.Repeats) * limit)),
                observed.Left
            ),
        };
    }

    /// <summary>
    /// What a method of a job does in this run. It is there to be looked at after the run; no policy can reach it.
    /// </summary>
    public Outcome OutcomeOf(int unit, int method)
    {
        PortfolioType job = instance.PortfolioOf(unit);
        ulong own = Draws.Mix(run, unit);
        double[] weights = job.Start.Tried.IsEmpty ? job.Weights : job.Joint(job.Start);
        int row = job.Cases[Draws.Pick(weights, Draws.Uniform(own, 0))];
        double outlasted = job.Start.Age(method);
        ImmutableArray<Outcome> outcomes = job.Table.Outcomes[row][method];
        Span<double> chances =
            outcomes.Length <= OnStack ? stackalloc double[outcomes.Length] : new double[outcomes.Length];
        for (int i = 0; i < chances.Length; i++)
            chances[i] = outcomes[i].Duration > outlasted ? outcomes[i].Probability : 0;
        return Draws.Pick(chances, Draws.Uniform(own, 1 + method)) is >= 0 and var drawn
            ? outcomes[drawn] with
            {
                Reward = job.Scale * outcomes[drawn].Reward,
            }
            : new(Outcome.Never, 0, 1);
    }

    private static Observation Hidden(ObservedState observed, in Move move, Outcome outcome) =>
        observed.RunOf(move, outcome.Duration, outcome.Reward);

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
        double uniform = Draws.Uniform(Draws.Mix(run, ~move.Unit), observed[move.Unit].Plays);
        return endings.Draw(observed, move, rare, variate!.Worth, uniform);
    }

    private Observation Attempt(ObservedState observed, in Move move, Observation seen)
    {
        if (variate is not null)
        {
            (double reward, double time, _) = observed.Expected(move);
            Control += seen.Reward - reward - (variate.Price * (seen.Duration - time));
        }

        return seen;
    }

    private Observation Run(ObservedState observed, in Move move, Observation seen)
    {
        int unit = move.Unit;
        double limit = move.Limit;
        if (variate is not null)
        {
            JobProspect job = observed.Prospect(unit);
            double reward = job.Reward(
                job.LastStage(
                    limit >= observed.Remaining
                        ? observed.Left
                        : (limit * Precision.Above) + (observed.Progress(unit) * Precision.Relative)
                )
            );
            Control += seen.Reward - reward - (variate.Price * (seen.Duration - job.TimeWithin(limit)));
        }

        return seen;
    }

    private Observation Step(DecisionProcess process, int state, double uniform, double[]? values, double left)
    {
        int first = process.FirstEdge[state];
        int edges = process.FirstEdge[state + 1] - first;
        int next = DecisionProcess.Gone;
        if (rare is not null && edges > 1)
        {
            // Prices can take up all that an arm is worth, so losing it may cost the rest of the time besides.
            double mean = process.Mean(state, values);
            Span<double> impacts = edges <= OnStack ? stackalloc double[edges] : new double[edges];
            for (int edge = 0; edge < edges; edge++)
                impacts[edge] = Math.Abs(values![process.Target[first + edge]] - mean) + (variate!.Worth * left);
            next = process.Target[first + rare.Draw(process.Probability.AsSpan(first, edges), impacts, uniform)];
        }
        else
        {
            for (int edge = first; edge < first + edges && uniform >= 0; edge++)
            {
                next = process.Target[edge];
                uniform -= process.Probability[edge];
            }
        }

        if (values is not null && next >= 0)
            Control += values[next] - process.Mean(state, values);
        return new(process.End[state], process.Reward[state], next);
    }

    private Observation Trials(
        BernoulliArmType arm,
        int successes,
        int plays,
        int made,
        ulong own,
        double[]? values,
        double left
    )
    {
        double mean = arm.Mean(successes, plays);
        double pay = arm.Exploits ? 0 : 1;
        int trials = made * arm.Batch;

        // What one more success is worth, measured across the likely counts.
        double expected = mean * trials;
        double spread = trials == 1 ? 1 : 1 + Math.Sqrt(expected * (1 + (trials / arm.Weight(plays))));
        int few = (int)Math.Max(0, expected - spread);
        int many = (int)Math.Min(trials, Math.Ceiling(expected + spread));
        double swing = values is null
            ? 0
            : variate!.Stretch(left - trials)
                * (
                    values[arm.AggregateState(successes + many, plays + made)]
                    - values[arm.AggregateState(successes + few, plays + made)]
                )
                / (many - few);

        double impact = Math.Abs(pay + swing) + (rare is null ? 0 : variate!.Worth * left);
        int won =
            trials > 1 ? Batch(arm, successes, plays, trials, Draws.Mix(own, plays))
            : rare?.IsPivotal(impact) == true
                ? 1 - rare.Draw([mean, 1 - mean], [(1 - mean) * impact, mean * impact], Draws.Uniform(own, plays))
            : Draws.Uniform(own, plays) < mean ? 1
            : 0;
        Control += (won - expected) * (pay + swing);
        return new(trials, pay * won, successes + won) { Repeats = made - 1 };
    }

    /// <summary>
    /// A Beta-binomial draw. Order statistics halve the trials until few successes or failures are expected, so a large
    /// batch costs little more than a small one.
    /// </summary>
    private int Batch(BernoulliArmType arm, int successes, int plays, int trials, ulong seed)
    {
        double rate = Beta.Sample(
            stream.From(seed),
            arm.Alpha + successes,
            arm.Beta + (((double)plays * arm.Batch) - successes)
        );
        int won = 0;
        while (trials * Math.Min(rate, 1 - rate) > MostInverted)
        {
            int rank = (trials + 1) / 2;
            double median = Beta.Sample(stream, rank, trials + 1 - rank);
            (won, trials, rate) =
                median < rate
                    ? (won + rank, trials - rank, (rate - median) / (1 - median))
                    : (won, rank - 1, rate / median);
        }

        return won + (rate <= 0.5 ? Inverted(trials, rate) : trials - Inverted(trials, 1 - rate));
    }

    /// <summary>A binomial draw with a small mean, by walking up its distribution.</summary>
    private int Inverted(int trials, double rate)
    {
        double chance = Math.Pow(1 - rate, trials);
        int won = 0;
        for (double rest = stream.NextDouble(); won < trials && chance > 0 && (rest -= chance) >= 0; won++)
            chance *= rate / (1 - rate) * (trials - won) / (won + 1);
        return won;
    }
}
