namespace Allot;

/// <summary>Which of its attempts' rewards a job pays.</summary>
public enum Keep
{
    /// <summary>The first above 0, which ends the job.</summary>
    First,

    /// <summary>The best. Rewards are then scores, and the job stays open while it has tries left.</summary>
    Best,
}

/// <summary>The best score that an attempt has found by some point on its way.</summary>
/// <param name="Duration">What the attempt had taken by then, from 0 up.</param>
/// <param name="Reward">The score. Finite and not negative.</param>
public readonly record struct ScorePoint(double Duration, double Reward);
