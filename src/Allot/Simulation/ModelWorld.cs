using MathNet.Numerics.Distributions;

namespace Allot.Simulation;

/// <summary>
/// Draws outcomes from the model. A draw depends only on the run, the unit and its count of plays, so all policies meet
/// the same luck. <see cref="Luck"/> adds up how much better than expected each draw was, valued by the dual. Its mean
/// is zero.
/// </summary>
internal sealed class ModelWorld(Instance instance, LuckGauge? gauge) : World
{
    private readonly DrawStream stream = new();
    private ulong run;

    public double Luck { get; private set; }

    public ModelWorld At(ulong seed)
    {
        (run, Luck) = (seed, 0);
        return this;
    }

    public override Observation Play(Board board, int unit, double limit)
    {
        int law = instance.Units.Law[unit];
        ulong own = Draws.Mix(run, unit);
        return instance.Laws[law] switch
        {
            JobLaw job => Run(board, unit, limit, job.Draw(Draws.Uniform(own, 0))),
            ChainLaw chain => Step(
                chain.Sketch,
                board[unit].State,
                Draws.Uniform(own, board[unit].Plays),
                gauge?.Values(law, board.Now + limit)
            ),
            var beta => Trials(
                (BetaLaw)beta,
                board[unit].State,
                board[unit].Plays,
                own,
                gauge?.Values(law, board.Now + limit)
            ),
        };
    }

    private Observation Run(Board board, int unit, double limit, Outcome outcome)
    {
        Observation seen = board.RunOf(unit, limit, outcome.Duration, outcome.Reward);
        if (gauge is not null)
        {
            JobProspect job = board.Prospect(unit);
            double reward = job.Reward(
                job.LastStage(
                    limit >= board.Remaining ? board.Left : (limit * (1 + 1e-12)) + (board.Progress(unit) * 1e-12)
                )
            );
            Luck += seen.Reward - reward - (gauge.Price * (seen.Duration - job.TimeWithin(limit)));
        }

        return seen;
    }

    private Observation Step(DecisionProcess process, int state, double uniform, double[]? values)
    {
        int next = DecisionProcess.Gone;
        for (
            int edge = process.FirstEdge[state], end = process.FirstEdge[state + 1];
            edge < end && uniform >= 0;
            edge++
        )
        {
            (next, uniform) = (process.Target[edge], uniform - process.Probability[edge]);
        }
        if (values is not null && next >= 0)
            Luck += values[next] - process.Mean(state, values);
        return new(process.End[state], process.Reward[state], next);
    }

    private Observation Trials(BetaLaw arm, int successes, int plays, ulong own, double[]? values)
    {
        double mean = arm.Mean(successes, plays),
            pay = arm.Exploits ? 0 : 1;
        int won =
            arm.Batch == 1
                ? (Draws.Uniform(own, plays) < mean ? 1 : 0)
                : Batch(arm, successes, plays, Draws.Mix(own, plays));

        // What one more success is worth, measured across the likely counts.
        double expected = mean * arm.Batch,
            spread = arm.Batch == 1 ? 1 : 1 + Math.Sqrt(expected * (1 + (arm.Batch / arm.Weight(plays))));
        int few = (int)Math.Max(0, expected - spread),
            many = (int)Math.Min(arm.Batch, Math.Ceiling(expected + spread));
        double swing = values is null
            ? 0
            : (
                values[arm.SketchState(successes + many, plays + 1)]
                - values[arm.SketchState(successes + few, plays + 1)]
            ) / (many - few);
        Luck += (won - expected) * (pay + swing);
        return new(arm.Batch, pay * won, successes + won);
    }

    /// <summary>
    /// A Beta-binomial draw. Order statistics halve the trials at each step, so a large batch costs little more than a
    /// small one.
    /// </summary>
    private int Batch(BetaLaw arm, int successes, int plays, ulong seed)
    {
        double rate = Beta.Sample(
            stream.From(seed),
            arm.Alpha + successes,
            arm.Beta + (((double)plays * arm.Batch) - successes)
        );
        (int won, int trials) = (0, arm.Batch);
        while (trials > 32)
        {
            int rank = (trials + 1) / 2;
            double median = Beta.Sample(stream, rank, trials + 1 - rank);
            (won, trials, rate) =
                median < rate
                    ? (won + rank, trials - rank, (rate - median) / (1 - median))
                    : (won, rank - 1, rate / median);
        }

        for (; trials > 0; trials--)
            won += stream.NextDouble() < rate ? 1 : 0;
        return won;
    }
}
