namespace Allot.Beliefs.Curves;

/// <summary>
/// The constants of a <see cref="CurveBelief"/>. None depends on the scale of the values. They come from an evolution
/// strategy on recorded curves. The 'curves' section of the benchmarks runs that search, prints these values, and scores the
/// method on families that it has left out. The optimum is flat, so other recordings give somewhat other values.
/// </summary>
/// <param name="FirstRank">The worst rank that may win after one step, before the study has shown anything.</param>
/// <param name="RankFade">The power of the steps by which that rank narrows.</param>
/// <param name="RankMargin">How many times a leader's own early rank is still taken to be hopeful.</param>
/// <param name="PriorLeaders">How many leaders the prior rank counts for.</param>
/// <param name="SlopeKept">How many times its slope a trial may keep up. Above 1, since many curves steepen.</param>
/// <param name="SlopeFade">The power of the steps by which that hope fades.</param>
/// <param name="Noises">How many typical reversals a trial may be behind the best at its step, and count as level.</param>
/// <param name="ShareOfGain">A difference below this share of what the best trials gained later counts as none.</param>
/// <param name="Patience">The share of a whole trial before which none is called stalled.</param>
internal sealed record CurveConstants(
    double FirstRank,
    double RankFade,
    double RankMargin,
    double PriorLeaders,
    double SlopeKept,
    double SlopeFade,
    double Noises,
    double ShareOfGain,
    double Patience
)
{
    public static CurveConstants Derived { get; } = new(0.381, 1.31, 1.6, 0.937, 2.33, 0.174, 2.95, 0.0807, 0.129);
}
