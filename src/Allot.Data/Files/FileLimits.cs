namespace Allot.Data.Files;

/// <summary>The stated limits on files. docs/limits.md lists them for users.</summary>
internal static class FileLimits
{
    public const long Bytes = 1_000_000_000;
    public const int Rows = 10_000_000;
    public const int Columns = 10_000;
    public const int Files = 100_000;
    public const int Nesting = 64;

    private const int BufferBytes = 1 << 16;

    /// <summary>The length of what is left of a stream. It refuses one with too many bytes or rows, without holding it.</summary>
    public static long Measure(Stream stream, string name, Action<ReadOnlySpan<byte>>? keep = null)
    {
        var rows = new RowCounter(name);
        byte[] buffer = new byte[BufferBytes];
        long length = 0;
        while (stream.Read(buffer) is > 0 and var count)
        {
            length += count;
            if (length > Bytes)
                throw TooLarge(name);
            rows.Add(buffer.AsSpan(0, count));
            keep?.Invoke(buffer.AsSpan(0, count));
        }

        return length;
    }

    public static AllotException TooLarge(string name) =>
        new(
            $"{name}: larger than the limit of {Bytes / 1_000_000} MB; "
                + $"keep only the recent runs, or the columns that are needed"
        );

    public static AllotException TooManyRows(string name) =>
        new($"{name}: more than the limit of {Rows:N0} rows; keep only the recent runs");
}
