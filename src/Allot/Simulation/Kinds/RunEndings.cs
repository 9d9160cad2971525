using System.Runtime.InteropServices;

namespace Allot.Simulation.Kinds;

/// <summary>
/// The ways in which a run of a job can end, given all that is known of it. Drawing among these, and not the job's
/// hidden outcome, lets <see cref="RareDraws"/> weigh an outcome at the moment when it would show.
/// </summary>
internal sealed class RunEndings
{
    private readonly List<Observation> endings = [];
    private readonly List<double> chances = [];
    private readonly List<double> impacts = [];
    private double[] byStage = [];
    private double stopped;

    /// <summary><paramref name="price"/> is what a unit of time counts for in an ending's impact.</summary>
    public Observation Draw(ObservedState observed, in Move move, RareDraws rare, double price, double uniform)
    {
        endings.Clear();
        chances.Clear();
        impacts.Clear();
        stopped = 0;
        if (observed.Instance.Model.KeepsBest)
            ListScores(observed, move);
        else
            ListAttempt(observed, move);
        endings.Add(observed.Jobs.RunOf(move, new Outcome(Outcome.Never, 0, 1)));
        chances.Add(chances.Count == 0 ? 1 : stopped);

        double total = chances.Sum();
        double reward = 0;
        double time = 0;
        for (int i = 0; i < endings.Count; i++)
        {
            chances[i] /= total;
            reward += chances[i] * endings[i].Reward;
            time += chances[i] * endings[i].Cost;
        }

        foreach (Observation ending in endings)
            impacts.Add(Math.Abs(ending.Reward - reward) + (price * Math.Abs(ending.Cost - time)));
        return endings[rare.Draw(CollectionsMarshal.AsSpan(chances), CollectionsMarshal.AsSpan(impacts), uniform)];
    }

    private void ListScores(ObservedState observed, in Move move)
    {
        foreach (
            Outcome outcome in observed
                .Instance.PortfolioOf(move.Unit)
                .Draws(observed.Jobs.Known(move.Unit), move.Action)
        )
        {
            endings.Add(observed.Jobs.RunOf(move, outcome));
            chances.Add(outcome.Probability);
        }
    }

    /// <summary>Cases that end alike are merged: a stage either fails, or pays its mean.</summary>
    private void ListAttempt(ObservedState observed, in Move move)
    {
        const int Paid = 0;
        const int Earned = 1;
        const int Failed = 2;
        const int Sums = 3;
        PortfolioType job = observed.Instance.PortfolioOf(move.Unit);
        CaseTable table = job.Table;
        Knowledge known = observed.Jobs.Known(move.Unit);
        double age = known.Age(move.Action) * Precision.Above;
        double[] joint = job.CasesGiven(known);
        int first = table.First[move.Action];
        int stages = table.First[move.Action + 1] - first;
        byStage = byStage.Length < Sums * stages ? new double[Sums * stages] : byStage;
        Array.Clear(byStage);
        for (int i = 0; i < joint.Length; i++)
        {
            ImmutableArray<Outcome> outcomes = table.Outcomes[job.Cases[i]][move.Action];
            double given = joint[i] > 0 ? outcomes.Sum(outcome => outcome.Duration > age ? outcome.Probability : 0) : 0;
            for (int j = 0; given > 0 && j < outcomes.Length; j++)
            {
                Outcome outcome = outcomes[j];
                double chance = outcome.Duration > age ? joint[i] * outcome.Probability / given : 0;
                if (chance == 0 || observed.Jobs.RunOf(move, outcome.Duration, 0).IsStopped)
                {
                    stopped += chance;
                    continue;
                }

                int at = Sums * (table.StageOf(move.Action, outcome.Duration) - first);
                byStage[at + (outcome.Reward > 0 ? Paid : Failed)] += chance;
                byStage[at + Earned] += chance * job.Scale * outcome.Reward;
            }
        }

        for (int stage = 0, at = 0; stage < stages; stage++, at += Sums)
        {
            Add(
                observed.Jobs.RunOf(move, table.End[first + stage], byStage[at + Earned] / byStage[at + Paid]),
                byStage[at + Paid]
            );
            Add(observed.Jobs.RunOf(move, table.End[first + stage], 0), byStage[at + Failed]);
        }
    }

    private void Add(Observation ending, double chance)
    {
        if (ending.IsStopped)
        {
            stopped += chance;
        }
        else if (chance > 0)
        {
            endings.Add(ending);
            chances.Add(chance);
        }
    }
}
