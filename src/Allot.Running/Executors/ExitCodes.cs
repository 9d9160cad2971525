namespace Allot.Running.Executors;

/// <summary>Exit codes with one meaning. A method that has a list of its own goes by that alone.</summary>
internal sealed record ExitCodes(int[] Usual, IReadOnlyDictionary<string, int[]>? OfMethod = null)
{
    public bool Include(int code, string? method) =>
        (OfMethod?.GetValueOrDefault(method ?? "") ?? Usual).Contains(code);
}
