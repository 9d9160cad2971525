using System.Runtime.CompilerServices;

namespace Allot.Beliefs;

/// <summary>
/// What runs have taught: factors on a prior's odds, by aspect and bin. Some are shared by all methods, and a method may
/// have its own besides. They do not change once made, so jobs that are believed to be alike hold the same object.
/// </summary>
internal sealed class Factors(double[] shared, double[]?[] byMethod)
{
    public static Factors Ones(LogBins bins, int methods) =>
        new([.. Enumerable.Repeat(1.0, Odds.Aspects * bins.Count)], new double[]?[methods]);

    /// <summary>By aspect and bin.</summary>
    public double[] Of(int method) => byMethod[method] ?? shared;

    /// <summary>These factors, sharpened by a stratum's runs: first for all methods together, then for each.</summary>
    /// <param name="tally">By method, the runs.</param>
    /// <param name="trustOf">For a method, or for all together if it is null.</param>
    public Factors Refined(Counts?[] tally, Func<int?, Trust> trustOf)
    {
        if (Array.Find(tally, counts => counts is not null) is not { } any)
            return this;

        double[] together = shared;
        double[]?[] apart = [.. byMethod];
        if (tally.Length > 1 && trustOf(null) is { IsNone: false } trust)
        {
            var all = new Counts(any.Bins);
            for (int method = 0; method < tally.Length; method++)
                tally[method]?.AddTo(all, Of(method));

            double[] change = all.Change(trust);
            together = Product(shared, change);
            apart = Array.ConvertAll(apart, own => own is null ? null : Product(own, change));
        }

        for (int method = 0; method < tally.Length; method++)
        {
            double[] before = apart[method] ?? together;
            if (tally[method] is { } counts)
                apart[method] = Product(before, counts.Under(before).Change(trustOf(method)));
        }

        return new(together, apart);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double[] Product(double[] first, double[] second)
    {
        double[] product = new double[first.Length];
        for (int i = 0; i < product.Length; i++)
            product[i] = first[i] * second[i];
        return product;
    }
}

/// <summary>What a job's features do to each aspect, in all bins alike.</summary>
internal readonly record struct Effect(double Duration, double Pay, double Reward)
{
    public static Effect None => new(1, 1, 1);

    public double this[Aspect aspect] =>
        aspect switch
        {
            Aspect.Duration => Duration,
            Aspect.Pay => Pay,
            _ => Reward,
        };
}

/// <summary>All that has been learned of one job, as against its prior.</summary>
internal readonly record struct PosteriorFactors(Factors Factors, Effect Effect)
{
    /// <summary>Turns a method's prior <paramref name="odds"/> into its posterior ones, and returns them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Odds Apply(Odds odds, int method)
    {
        ReadOnlySpan<double> factors = Factors.Of(method);
        (double[] hazard, double[] pay, double[] reward) = (odds.Hazard, odds.Pay, odds.Reward);
        for (int bin = 0; bin < hazard.Length; bin++)
        {
            hazard[bin] = Odds.Tilted(hazard[bin], factors[bin] * Effect.Duration);
            pay[bin] = Odds.Tilted(pay[bin], factors[hazard.Length + bin] * Effect.Pay);
            reward[bin] *= factors[(2 * hazard.Length) + bin] * Effect.Reward;
        }

        return odds;
    }
}
