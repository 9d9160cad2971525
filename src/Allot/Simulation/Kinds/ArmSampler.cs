using MathNet.Numerics.Distributions;

namespace Allot.Simulation.Kinds;

/// <summary>An arm draws its next state at each play: along an edge of its chain, or by its trials' successes.</summary>
internal sealed class ArmSampler(Instance instance, ControlVariate? variate, RareDraws? rare) : OutcomeSampler
{
    private readonly DrawStream stream = new();

    public override Observation Draw(ObservedState observed, in Move move)
    {
        int type = instance.Units.Type[move.Unit];
        ulong own = Draws.Mix(Run, move.Unit);
        ref UnitState arm = ref observed[move.Unit];
        if (instance.Types[type] is MarkovArmType chain)
        {
            Observation seen = Step(
                chain.Aggregated,
                chain.StateOfAction(arm.State, move.Action),
                Draws.Uniform(own, arm.Plays),
                variate?.Values(type, observed.Now + move.Limit),
                observed.Left
            );
            if (!observed.ReadsLosses || seen.Ending != Ending.Moved)
                return seen;

            double loss = chain.LossOf(seen.Next, Draws.Uniform(own, -1));
            return seen with { Loss = Math.Min(loss, observed.Arms.LossOf(move.Unit) ?? double.PositiveInfinity) };
        }

        int plays = 1 + move.Repeats;
        double[]? values = variate?.Values(type, observed.Now + (plays * move.Limit));
        return Trials((BernoulliArmType)instance.Types[type], arm.State, arm.Plays, plays, own, values, observed.Left);
    }

    private Observation Step(DecisionProcess process, int state, double uniform, double[]? values, double left)
    {
        int first = process.FirstEdge[state];
        int edges = process.FirstEdge[state + 1] - first;
        int? next = null;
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

        if (values is not null && next is { } reached)
            Control += values[reached] - process.Mean(state, values);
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

    /// <summary>A Beta-binomial draw.</summary>
    private int Batch(BernoulliArmType arm, int successes, int plays, int trials, ulong seed)
    {
        double rate = Beta.Sample(
            stream.From(seed),
            arm.Alpha + successes,
            arm.Beta + (((double)plays * arm.Batch) - successes)
        );
        return Binomials.Draw(stream, trials, rate);
    }
}
