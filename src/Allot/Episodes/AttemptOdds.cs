namespace Allot.Episodes;

/// <summary>What a move on a job with methods is expected to do, given what has been observed.</summary>
internal static class AttemptOdds
{
    public static (double Reward, double Time, double Finishes) Expected(
        this ObservedState observed,
        in Move move,
        PortfolioType? job = null
    )
    {
        job ??= observed.Instance.PortfolioOf(move.Unit);
        CaseTable table = job.Table;
        Knowledge known = observed.Jobs.Known(move.Unit);
        double progress = known.Progress(move.Action);
        double cutoff = progress + (move.Limit >= observed.Remaining ? observed.Left : move.Limit);
        int first = table.StageAfter(move.Action, known.Age(move.Action));
        int end = table.StageAfter(move.Action, cutoff * Precision.Above);

        if (job.KeepsBest)
        {
            Outcome[] draws = job.Draws(known, move.Action);
            double limit = move.Limit;
            double Mean(Func<Outcome, double> figure) => draws.Sum(outcome => outcome.Probability * figure(outcome));
            return (
                job.Scale * Mean(outcome => Math.Max(0, Findings.ScoreBy(outcome, cutoff) - known.Best)),
                Mean(outcome => Math.Min(limit, outcome.Duration)),
                Mean(outcome => outcome.Duration <= cutoff * Precision.Above ? 1 : 0)
            );
        }

        double[] cases = job.CasesGiven(known);
        double reward = 0;
        double time = 0;
        double finishes = 0;
        for (int i = 0; i < cases.Length; i++)
        {
            double[] survival = table.Survival[job.Cases[i]];
            double given = first > table.First[move.Action] ? survival[first - 1] : 1;
            double weight = given > 0 ? cases[i] / given : 0;
            double running = given;
            double begin = progress;
            for (int stage = first; weight > 0 && stage < end; stage++)
            {
                reward += weight * job.Scale * table.Reward[job.Cases[i]][stage];
                time += weight * running * (table.End[stage] - begin);
                running = survival[stage];
                begin = table.End[stage];
            }

            time += weight * running * (progress + move.Limit - begin);
            finishes += weight * (given - running);
        }

        return (reward, time, finishes);
    }
}
