namespace Allot.Processes;

/// <summary>
/// The attempts at a job that keeps its best. What an attempt has found shows only when it ends, and so depends on its limit.
/// Each limit therefore has a chain of stages of its own, whose last one branches on what was found.
/// </summary>
internal sealed partial class KnowledgeGraph
{
    /// <summary>With more outcomes times stages for one method, the states are far too many to be worth counting.</summary>
    private const double MostSightingsCounted = 1e4;

    private static double MostScoredStates(PortfolioType job)
    {
        CaseTable table = job.Table;
        (double waiting, double stages) = (1, 0);
        for (int method = 0; method < job.Methods; method++)
        {
            double[] ends = table.End[table.First[method]..table.First[method + 1]];
            if (job.Cases.Sum(row => (double)table.Outcomes[row][method].Length) * ends.Length > MostSightingsCounted)
                return double.PositiveInfinity;

            int sightings = job
                .Cases.SelectMany(row => table.Outcomes[row][method])
                .SelectMany(outcome => ends.Select(limit => SightingOf(method, outcome, limit)))
                .Distinct()
                .Count();

            // With one case, used tries leave only their number and the best score.
            waiting *=
                job.Cases.Length == 1
                    ? table.Tries[method] * Math.Pow(1 + sightings, 2)
                    : Multisets(sightings, table.Tries[method]);
            stages += ends.Length * (ends.Length + 1) / 2.0;
        }

        return waiting * stages;
    }

    private static TriedMethod SightingOf(int method, in Outcome outcome, double limit)
    {
        double age = Math.Min(limit, outcome.Duration);
        var found = Findings.Of(outcome, age);
        return new(method, age, 0, Failed: outcome.Duration <= limit) { Score = found.Score, Course = found.Course };
    }

    /// <summary>The first stage of each of a method's attempts, one for each limit at which something new can have happened.</summary>
    private IEnumerable<Node> ScoredAttempts(Knowledge known, int method)
    {
        Outcome[] draws = job.Draws(known, method);
        double[] ends =
        [
            .. draws
                .SelectMany(outcome => outcome.Progress.Select(point => point.Duration).Append(outcome.Duration))
                .Where(job.Table.IsWithinBudget)
                .Distinct()
                .Order(),
        ];
        for (int count = interrupt == Interrupt.None ? ends.Length : 1; count > 0 && count <= ends.Length; count++)
            yield return Chain(known, method, draws, ends[..count]);
    }

    private Node Chain(Knowledge known, int method, Outcome[] draws, double[] ends)
    {
        // One that cannot be stopped, and has not finished by its last stage, holds its worker to the end.
        Node? next =
            interrupt == Interrupt.None && draws.Any(outcome => outcome.Duration > ends[^1])
                ? Added(new(known, method, ends[^1], Outcome.Never))
                : null;
        for (int stage = ends.Length - 1; stage >= 0; stage--)
        {
            (double before, double end) = (stage > 0 ? ends[stage - 1] : -1, ends[stage]);
            Outcome[] running = Array.FindAll(draws, outcome => outcome.Duration > before);
            double Chance(IEnumerable<Outcome> some) =>
                some.Sum(outcome => outcome.Probability) / running.Sum(outcome => outcome.Probability);
            double Gain(Outcome outcome) =>
                Math.Max(known.Best, Findings.ScoreBy(outcome, end))
                - Math.Max(known.Best, Findings.ScoreBy(outcome, before));

            ILookup<bool, Outcome> goesOn = running.ToLookup(outcome => next is not null && outcome.Duration > end);
            var node = new Node(known, method, Math.Max(0, before), end)
            {
                Reward = job.Scale * running.Sum(outcome => Chance([outcome]) * Gain(outcome)),
                Endings =
                [
                    .. goesOn[false]
                        .GroupBy(
                            outcome => SightingOf(method, outcome, end),
                            (seen, alike) => (job.Settled(known.With(seen), method), Chance(alike))
                        ),
                ],
            };
            if (next is not null)
            {
                next.IsForced = interrupt == Interrupt.None;
                node.Edges.Add((next, Chance(goesOn[true])));
            }

            next = Added(node);
        }

        return next!;
    }
}
