using MathNet.Numerics;

namespace Allot.Beliefs.Funnels;

/// <summary>A lead goes cold while nobody speaks to it. Beyond some days of <paramref name="Grace"/>, each doubling of its silence counts as a fruitless call.</summary>
internal readonly record struct Silence(double Grace)
{
    /// <summary>In nats: the log has to favour another grace by twenty to one.</summary>
    private const double EvidenceOfUsual = 3;

    /// <summary>Two weeks, unless the log shows that leads go cold sooner or later.</summary>
    private static readonly double[] Graces = [14, 1, 3, 60, 240];

    /// <summary>The one under which calls in the same state go most alike, given the <paramref name="calls"/> as each would count them.</summary>
    public static Silence Likeliest(Func<Silence, IEnumerable<(LeadState At, bool MovesOn)>> calls)
    {
        double Evidence(Silence silence) =>
            calls(silence)
                .AggregateBy(
                    call => call.At,
                    (Moved: 1.0, Stayed: 1.0),
                    (sum, call) => call.MovesOn ? (sum.Moved + 1, sum.Stayed) : (sum.Moved, sum.Stayed + 1)
                )
                .Sum(state => SpecialFunctions.BetaLn(state.Value.Moved, state.Value.Stayed));
        return Graces
            .Select(days => new Silence(days))
            .MaxBy(silence => Evidence(silence) + (silence.Grace == Graces[0] ? EvidenceOfUsual : 0));
    }

    public int CallsOf(double seconds) => (int)Math.Log2(Math.Max(1, seconds / TimeSpan.SecondsPerDay / Grace));
}
