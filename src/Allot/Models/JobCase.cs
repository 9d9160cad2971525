namespace Allot;

/// <summary>
/// One of the hidden kinds that a job with methods can be. Given the case, each method draws its outcome independently.
/// </summary>
/// <param name="Name">A name that no other case has.</param>
/// <param name="Methods">What each method does in this case. All cases list the same methods.</param>
public sealed record JobCase(string Name, ImmutableArray<MethodOutcomes> Methods);

/// <summary>
/// What can happen to one method in one case. Under <see cref="Keep.First"/>, a reward above 0 ends the job, and one of 0 only uses the method up.
/// </summary>
/// <param name="Name">The method: a solver, a setting or an agent.</param>
/// <param name="Outcomes">The probabilities sum to 1 within 1e-6.</param>
public readonly record struct MethodOutcomes(string Name, ImmutableArray<Outcome> Outcomes);

/// <summary>The chance that a job is of a case.</summary>
/// <param name="Case">The name of one of the model's cases.</param>
/// <param name="Probability">From 0 to 1. A job's cases sum to 1 within 1e-6.</param>
public readonly record struct CaseWeight(string Case, double Probability);

/// <summary>
/// What an earlier run showed of a method: that it failed at, or outlasted, a <paramref name="Duration"/>.
/// </summary>
internal readonly record struct EarlierAttempt(string Method, double Duration, bool Failed, double Score = 0);
