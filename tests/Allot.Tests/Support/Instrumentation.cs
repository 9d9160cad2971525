namespace Allot.Tests.Support;

/// <summary>
/// Measuring coverage halves the speed, so .ci/run leaves it off for tests that compute for long or race a real clock.
/// </summary>
internal static class Instrumentation
{
    public const string Trait = "Coverage";
    public const string Off = "off";
}
