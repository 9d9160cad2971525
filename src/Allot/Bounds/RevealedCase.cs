namespace Allot.Bounds;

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

        // A piece is run only if no better piece of another method has paid.
        double[] unpaid = [.. Enumerable.Repeat(1.0, table.Methods.Length)];
        List<(double, double)> taken = [];
        foreach ((int method, double time, double reward) in pieces.OrderBy(piece => piece.Time / piece.Reward))
        {
            double reached = 1;
            for (int other = 0; other < unpaid.Length; other++)
                reached *= other == method ? 1 : unpaid[other];
            taken.Add((reached * time, reached * reward));
            unpaid[method] = Math.Max(0, unpaid[method] - (reward / prize));
        }

        return new([.. taken]);
    }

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
