namespace Allot.Policies.Methods;

/// <summary>
/// An attempt that could be made now: a method, the time that it needs from now, and what it is expected to take and
/// earn.
/// </summary>
internal readonly record struct Option(int Method, double Limit, double Time, double Reward, bool IsSure = false)
{
    public double Rate => Reward / Math.Max(Time, Precision.Tiny);

    public double SurplusAt(double price) => Reward - (price * Time);
}
