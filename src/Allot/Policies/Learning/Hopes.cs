using Allot.Beliefs.Learning;
using MathNet.Numerics.RootFinding;

namespace Allot.Policies.Learning;

/// <summary>
/// What is learned of a method on one job counts for all, so finding out is worth paying for. A method is therefore ranked by an
/// upper confidence bound on its pass rate, after Lai's "Adaptive treatment allocation and the multi-armed bandit problem" (1987).
/// The bound is the higher, the more attempts could use the answer: a cheap method is given up late, and one that the budget
/// could pay only a few times gets nothing for being unknown.
/// </summary>
internal static class Hopes
{
    /// <summary>
    /// Where nobody has said what a method costs, its first attempts may have been dear by chance. Its odds are then also multiplied
    /// by 1 + this / (1 + its runs).
    /// </summary>
    private const double HopeOfLowerCost = 4;

    /// <summary>In log odds, which is far finer than any ranking.</summary>
    private const double Accuracy = 1e-3;

    /// <summary>By method, the factor on its odds of paying. The best known has 1.</summary>
    public static double[] Of(OnlineBelief belief)
    {
        Model model = belief.Prior.Instance.Model;
        double capacity = model.Budget * (model.IsPot ? 1 : model.Workers);
        double copies = model.Jobs.Sum(job => (double)job.Count);
        double HopeOf(string name, int method)
        {
            (double cost, double? believed) = belief.UsualAttempt(method);
            double horizon = Math.Min(copies * model.TriesOf(name), capacity / cost);
            double ofCost = model.HasPrice(name) ? 1 : OfFewRuns(belief.RunsOf(method));
            return ofCost * OddsRatio(belief.PassesOf(method), believed, horizon);
        }

        double[] hopes = belief.Prior.Methods.Length > 1 ? [.. belief.Prior.Methods.Select(HopeOf)] : [1];
        double least = hopes.Min();
        return Array.ConvertAll(hopes, hope => hope / least);
    }

    /// <inheritdoc cref="HopeOfLowerCost"/>
    public static double OfFewRuns(double runs) => 1 + (HopeOfLowerCost / (1 + runs));

    /// <summary>
    /// How many times the odds of the pass rate those of its bound are. Where another method's failures have brought the
    /// <paramref name="believed"/> rate lower, they may only show that the guess of that method was wrong, so the bound makes up for them.
    /// </summary>
    private static double OddsRatio(PassCount seen, double? believed, double horizon)
    {
        double rate = seen.Rate;
        double allowed = Boundary(horizon / seen.Trials) / seen.Trials;
        if (!(allowed > 0 && rate is > 0 and < 1))
            return 1;

        // The Kullback–Leibler divergence from a rate whose log odds are so much higher.
        double Excess(double shift) => Math.Log(1 - rate + (rate * Math.Exp(shift))) - (rate * shift) - allowed;
        double certain = -Math.Log(Precision.Whole);
        double lowered =
            believed is > 0 and var chance && chance < rate ? rate * (1 - chance) / (chance * (1 - rate)) : 1;
        return lowered * Math.Exp(Excess(certain) > 0 ? Bisection.FindRoot(Excess, 0, certain, Accuracy) : certain);
    }

    /// <summary>Lai's function g, for a horizon of so many times the trials so far. This is its form for long horizons.</summary>
    private static double Boundary(double times) =>
        times > Math.E ? Math.Log(times) - (Math.Log(16 * Math.PI * Math.Log(times)) / 2) : 0;
}
