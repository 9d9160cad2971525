namespace Allot;

/// <summary>How far planning has come.</summary>
/// <param name="Stage">What it is doing, for a person to read.</param>
/// <param name="Fraction">The part of that stage that is done, from 0 to 1.</param>
public readonly record struct PlanProgress(string Stage, double Fraction);
