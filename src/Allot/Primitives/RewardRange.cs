namespace Allot;

/// <summary>The rewards between which a real run should end nine times in ten.</summary>
/// <param name="Low">One run in twenty earns less.</param>
/// <param name="High">One run in twenty earns more.</param>
public readonly record struct RewardRange(double Low, double High);
