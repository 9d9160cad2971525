namespace Allot.Data.Files;

/// <summary>The stated limits on files. docs/limits.md lists them for users.</summary>
internal static class FileLimits
{
    public const long Bytes = 1_000_000_000;
    public const int Rows = 10_000_000;
    public const int Columns = 10_000;
    public const int Files = 100_000;
    public const int Nesting = 64;

    public static AllotException TooLarge(string name) =>
        new(
            $"{name}: larger than the limit of {Bytes / 1_000_000} MB; "
                + $"keep only the recent runs, or the columns that are needed"
        );

    public static AllotException TooManyRows(string name) =>
        new($"{name}: more than the limit of {Rows:N0} rows; keep only the recent runs");
}
