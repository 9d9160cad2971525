using CsCheck;

namespace Allot.Tests.Support;

/// <summary>
/// Tiny models with what arithmetic and sampling get wrong: rare outcomes, jackpots, extreme scales and heavy priors.
/// </summary>
internal static class AwkwardModels
{
    public static Gen<Model> Any(int workers) =>
        Gen.Select(
            TinyModels.Any(workers),
            Gen.OneOf<double>(1, 1e-5, 1e-9),
            Gen.Bool,
            Gen.OneOf<double>(1, 1e-9, 1e8),
            Gen.OneOf<double>(1, 1e-3, 1e7, 1e14),
            (model, rarity, jackpot, scale, evidence) =>
                model with
                {
                    Jobs =
                    [
                        .. model.Jobs.Select(job =>
                            job with
                            {
                                Outcomes = Skewed(job.Outcomes, rarity, jackpot, scale),
                            }
                        ),
                    ],
                    Arms =
                    [
                        .. model.Arms.Select(arm =>
                            arm is BernoulliArm prior
                                ? (Arm)Heavier(prior, arm.Name == "a0" ? evidence : 1)
                                : Skewed((MarkovArm)arm, rarity, jackpot, scale)
                        ),
                    ],
                }
        );

    /// <summary>The first outcome becomes rare and, as a <paramref name="jackpot"/>, pays as much more.</summary>
    private static ImmutableArray<Outcome> Skewed(
        ImmutableArray<Outcome> outcomes,
        double rarity,
        bool jackpot,
        double scale
    )
    {
        double[] chances = Skewed([.. outcomes.Select(outcome => outcome.Probability)], rarity);
        return
        [
            .. outcomes.Select(
                (outcome, i) =>
                    new Outcome(outcome.Duration, scale * outcome.Reward / (i == 0 && jackpot ? rarity : 1), chances[i])
            ),
        ];
    }

    private static MarkovArm Skewed(MarkovArm arm, double rarity, bool jackpot, double scale)
    {
        ArmState State(ArmState state, int number)
        {
            Transition[] moves = [.. state.Next.OrderByDescending(move => move.State)];
            double[] chances = Skewed([.. moves.Select(move => move.Probability)], rarity);
            double factor = scale / (number == arm.States.Length - 1 && jackpot ? rarity : 1);
            return state with
            {
                Reward = factor * state.Reward,
                ExploitReward = factor * state.ExploitReward,
                Next = [.. moves.Select((move, i) => new Transition(move.State, chances[i]))],
            };
        }

        return new MarkovArm(arm.Name, arm.Start, [.. arm.States.Select(State)]) { Count = arm.Count };
    }

    private static double[] Skewed(double[] chances, double rarity)
    {
        double[] weights = [.. chances.Select((chance, i) => i == 0 ? rarity * chance : chance)];
        return Array.ConvertAll(weights, weight => weight / weights.Sum());
    }

    private static BernoulliArm Heavier(BernoulliArm arm, double evidence) =>
        new BernoulliArm(arm.Name, evidence * arm.Alpha, evidence * arm.Beta) { Count = arm.Count, Batch = arm.Batch };
}
