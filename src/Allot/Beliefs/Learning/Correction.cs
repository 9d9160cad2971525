namespace Allot.Beliefs.Learning;

/// <summary>
/// Factors on the model's hazards, by method and bin, and on its pay, by method. Each is a Gamma posterior's mean:
/// (trust + seen) / (trust + expected), so it is 1 until results say otherwise.
/// </summary>
internal sealed class Correction
{
    private const int Bins = Exposure.Bins;

    /// <summary>
    /// The share of a bin's evidence that carries to the next bin, for all methods together and for one.
    /// </summary>
    private const double Carry = 0.7;
    private const double MethodCarry = 0.85;

    /// <summary>A method's own factor is trusted to be 1 this many times as much as the common one.</summary>
    private const double MethodTrust = 1.5;

    /// <summary>The same for pay. One finish shows less of a chance than of a duration.</summary>
    private const double PayTrust = 2;

    private readonly double[] hazard;
    private readonly double[] pay;

    public Correction(int methods)
    {
        hazard = [.. Enumerable.Repeat(1.0, methods * Bins)];
        pay = [.. Enumerable.Repeat(1.0, methods)];
    }

    private Correction(Correction broader)
    {
        hazard = [.. broader.hazard];
        pay = [.. broader.pay];
    }

    public double Hazard(int method, int bin) => hazard[(method * Bins) + bin];

    public double Pay(int method) => pay[method];

    /// <summary>
    /// This correction, made sharper by the results of a narrower stratum of jobs: first for all methods together, then
    /// for each.
    /// </summary>
    public Correction Refined(Counts counts, double trust, Func<int, double> trustOfMethod)
    {
        var refined = new Correction(this);
        refined.Update(counts, 0, pay.Length, trust, Carry);
        for (int method = 0; pay.Length > 1 && method < pay.Length; method++)
        {
            if (counts.Has[method])
                refined.Update(counts, method, method + 1, MethodTrust * trustOfMethod(method), MethodCarry);
        }

        return refined;
    }

    /// <summary>Lets each bin's evidence carry to its neighbours, less with each step.</summary>
    private static void Smooth(Span<double> values, double carry)
    {
        Span<double> fromBelow = stackalloc double[Bins];
        for (int bin = 1; bin < Bins; bin++)
            fromBelow[bin] = carry * (fromBelow[bin - 1] + values[bin - 1]);

        double fromAbove = 0;
        for (int bin = Bins - 1; bin >= 0; bin--)
        {
            double own = values[bin];
            values[bin] = own + fromBelow[bin] + fromAbove;
            fromAbove = carry * (fromAbove + own);
        }
    }

    private void Update(Counts counts, int from, int to, double trust, double carry)
    {
        Span<double> seen = stackalloc double[Bins];
        Span<double> expected = stackalloc double[Bins];
        double paid = PayTrust * trust;
        double due = PayTrust * trust;
        for (int method = from; method < to; method++)
        {
            paid += counts.Paid[method];
            due += pay[method] * counts.ExpectedPay[method];
            for (int bin = 0; counts.Has[method] && bin < Bins; bin++)
            {
                seen[bin] += counts.Finishes[(method * Bins) + bin];
                expected[bin] += Hazard(method, bin) * counts.Expected[(method * Bins) + bin];
            }
        }

        Smooth(seen, carry);
        Smooth(expected, carry);
        for (int method = from; method < to; method++)
        {
            pay[method] *= paid / due;
            for (int bin = 0; bin < Bins; bin++)
                hazard[(method * Bins) + bin] *= (trust + seen[bin]) / (trust + expected[bin]);
        }
    }

    /// <summary>Weighted sums of exposures.</summary>
    internal sealed class Counts(int methods)
    {
        public bool[] Has { get; } = new bool[methods];

        public double[] Finishes { get; } = new double[methods * Bins];

        public double[] Expected { get; } = new double[methods * Bins];

        public double[] Paid { get; } = new double[methods];

        public double[] ExpectedPay { get; } = new double[methods];

        public void Add(Exposure exposure, double weight)
        {
            int method = exposure.Method;
            Has[method] = true;
            Paid[method] += weight * exposure.Paid;
            ExpectedPay[method] += weight * exposure.ExpectedPay;
            if (exposure.FinishBin >= 0)
                Finishes[(method * Bins) + exposure.FinishBin] += weight;
            for (int bin = 0; bin < Bins; bin++)
                Expected[(method * Bins) + bin] += weight * exposure.Expected[bin];
        }
    }
}
