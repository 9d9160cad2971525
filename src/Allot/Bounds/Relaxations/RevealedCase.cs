namespace Allot.Bounds.Relaxations;

/// <summary>
/// A bound for a job that is shown its case and may pause. Its methods are then independent, so running the piece with
/// the best rate first is optimal, as in Weitzman's search. A smaller reward counts as a chance of the case's largest,
/// which can only help.
/// </summary>
internal static class RevealedCase
{
    public static RewardCurve Curve(CaseTable table, int row, Knowledge known, Interrupt interrupt)
    {
        double prize = table.MostReward[row];
        List<(int Method, double Time, double Reward)> pieces = [];
        for (int method = 0; prize > 0 && method < table.Methods.Length; method++)
        {
            if (known.IsOpen(method, interrupt))
            {
                pieces.AddRange(
                    RewardCurve
                        .Hull(Stages(table, row, method, known.Age(method)))
                        .Select(piece => (method, piece.Time, piece.Reward))
                );
            }
        }

        // A piece is run only if no better piece of another method, or of another try, has paid.
        double[] unpaid = [.. Enumerable.Repeat(1.0, table.Methods.Length)];
        int[] tries = [.. table.Tries.Select((all, method) => all - known.TryOf(method))];
        List<(double, double)> taken = [];
        foreach ((int method, double time, double reward) in pieces.OrderBy(piece => piece.Time / piece.Reward))
        {
            double after = Math.Max(0, unpaid[method] - (reward / prize));
            double reached = ReachedByTries(unpaid[method], after, tries[method]);
            for (int other = 0; other < unpaid.Length; other++)
                reached *= other == method ? 1 : Power(unpaid[other], tries[other]);
            taken.Add((reached * time, reached * reward));
            unpaid[method] = after;
        }

        return new([.. taken]);
    }

    /// <summary>
    /// The tries of a method run the same piece in turn, which takes each one's chance of not having paid from
    /// <paramref name="before"/> to <paramref name="after"/>. This sums, over the tries, the chance that no other has.
    /// </summary>
    private static double ReachedByTries(double before, double after, int tries)
    {
        double sum = 1;
        double allAfter = 1;
        for (int earlier = 1; earlier < tries; earlier++)
        {
            allAfter *= after;
            sum = (sum * before) + allAfter;
        }

        return sum;
    }

    private static double Power(double chance, int times) => times == 1 ? chance : Math.Pow(chance, times);

    /// <summary>A method's run from zero, given that it outlasts <paramref name="age"/>.</summary>
    private static IEnumerable<(double Time, double Reward)> Stages(CaseTable table, int row, int method, double age)
    {
        int first = table.StageAfter(method, age);
        double given = first > table.First[method] ? table.Survival[row][first - 1] : 1;
        double running = 1;
        double begin = 0;
        for (int stage = first; given > 0 && running > 0 && stage < table.First[method + 1]; stage++)
        {
            yield return (running * (table.End[stage] - begin), table.Reward[row][stage] / given);
            running = table.Survival[row][stage] / given;
            begin = table.End[stage];
        }
    }
}
