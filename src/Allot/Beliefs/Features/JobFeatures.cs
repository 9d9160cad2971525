namespace Allot.Beliefs.Features;

/// <summary>
/// What is known of jobs before they run: a row of numbers for each job that has any. NaN is an empty cell, and a
/// category is any number that stands for it.
/// </summary>
internal sealed record JobFeatures(IReadOnlyDictionary<string, double[]> Rows, bool[] IsCategory);
