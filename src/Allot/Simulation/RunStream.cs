namespace Allot.Simulation;

/// <summary>
/// What runs are for. Each purpose has draws of its own, so the reported value owes nothing to a choice.
/// </summary>
internal enum RunStream
{
    Pilot = 1,
    Comparing,
    Value,
    Survey,
    Tuning,
}
