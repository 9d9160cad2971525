namespace Allot.Bounds.Checker;

/// <summary>
/// The checker's own arithmetic for what the compiler derives: a job's chances given its age, and a Bernoulli arm's
/// given its past. Each is worked out again from the model, by another formula, and replaces the compiled one. A Markov
/// arm's chances are given, not derived.
/// </summary>
internal static class ChanceAudit
{
    /// <summary>
    /// What rounding may take from a sum of chances or from a mean: no more than a bound is rounded outward.
    /// </summary>
    private const double Dust = 1e-9;

    /// <summary>
    /// Overwrites the <paramref name="process"/>. Returns false if it has lost chances that it should have.
    /// </summary>
    public static bool Rederive(DecisionProcess process, WorkType type, int revealDepth) =>
        type switch
        {
            JobType job => OfJob(process, [.. job.Outcomes.OrderBy(outcome => outcome.Duration)]),
            BernoulliArmType arm => OfArm(process, arm, Math.Min(revealDepth, arm.MostPlays)),
            _ => true,
        };

    /// <summary>A state's play covers the durations between the end of the stage before and its own.</summary>
    private static bool OfJob(DecisionProcess process, Outcome[] sorted)
    {
        double[] beyond = new double[sorted.Length + 1];
        for (int i = sorted.Length - 1; i >= 0; i--)
            beyond[i] = beyond[i + 1] + sorted[i].Probability;

        int next = 0;
        foreach (
            IGrouping<double, int> stage in Enumerable.Range(0, process.States).GroupBy(state => process.End[state])
        )
        {
            double reached = beyond[next];
            double earned = 0;
            for (; next < sorted.Length && sorted[next].Duration <= stage.Key; next++)
                earned += sorted[next].Probability * sorted[next].Reward;
            foreach (int state in stage.Where(_ => double.IsFinite(stage.Key)))
            {
                process.Reward[state] = earned / reached;
                process
                    .Probability.AsSpan(process.FirstEdge[state]..process.FirstEdge[state + 1])
                    .Fill(beyond[next] / reached);
            }
        }

        return true;
    }

    private static bool OfArm(DecisionProcess process, BernoulliArmType arm, int depth)
    {
        double[] chances = new double[depth > 0 ? arm.Batch + 1 : 0];
        for (int plays = 0, state = 0; plays <= depth; plays++)
        {
            int width = (plays * arm.Batch) + 1;
            for (int won = 0, nextLayer = state + width; won < width; won++, state++)
            {
                double alpha = arm.Alpha + won;
                double beta = arm.Beta + (width - 1 - won);
                double mean = alpha / (alpha + beta);
                process.Reward[state] = arm.Exploits ? 0 : arm.Batch * mean;
                process.Exploit[state] = arm.Exploits ? mean : 0;
                if (plays == depth)
                {
                    if (depth < arm.MostPlays && !Reveals(process, state, arm, mean, alpha + beta))
                        return false;
                    continue;
                }

                Urn(alpha, beta, chances);
                double total = 0;
                for (int edge = process.FirstEdge[state]; edge < process.FirstEdge[state + 1]; edge++)
                    total += process.Probability[edge] = chances[process.Target[edge] - nextLayer - won];
                if (!(total >= 1 - Dust))
                    return false;
            }
        }

        return true;
    }

    /// <summary>The rates that a state reveals must have its mean, and at least its posterior's variance.</summary>
    private static bool Reveals(DecisionProcess process, int state, BernoulliArmType arm, double mean, double weight)
    {
        double total = 0;
        double first = 0;
        double second = 0;
        for (int edge = process.FirstEdge[state]; edge < process.FirstEdge[state + 1]; edge++)
        {
            int known = process.Target[edge];
            double rate = arm.Exploits ? process.Exploit[known] : process.Reward[known] / arm.Batch;
            total += process.Probability[edge];
            first += process.Probability[edge] * rate;
            second += process.Probability[edge] * rate * rate;
        }

        return total >= 1 - Dust
            && first >= (1 - Dust) * mean
            && second >= (1 - Dust) * mean * (mean + ((1 - mean) / (weight + 1)));
    }

    /// <summary>
    /// Pólya's urn, from no successes upward. The power of two is kept apart, so that nothing underflows on the way.
    /// </summary>
    private static void Urn(double alpha, double beta, Span<double> chances)
    {
        int trials = chances.Length - 1;
        double chance = 1;
        int exponent = 0;
        void Times(double factor)
        {
            int shift = Math.ILogB(chance *= factor);
            chance = Math.ScaleB(chance, -shift);
            exponent += shift;
        }

        for (int lost = 0; lost < trials; lost++)
            Times((beta + lost) / (alpha + beta + lost));
        for (int won = 0; won <= trials; won++)
        {
            chances[won] = Math.ScaleB(chance, exponent);
            if (won < trials)
                Times((alpha + won) * (trials - won) / ((beta + (trials - 1 - won)) * (won + 1)));
        }
    }
}
