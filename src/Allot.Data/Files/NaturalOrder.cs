namespace Allot.Data.Files;

/// <summary>Orders text as people number things, with run9 before run10.</summary>
internal sealed class NaturalOrder : IComparer<string>
{
    public static readonly NaturalOrder Instance = new();

    public int Compare(string? x, string? y)
    {
        ReadOnlySpan<char> a = x;
        ReadOnlySpan<char> b = y;
        while (a.Length > 0 && b.Length > 0)
        {
            int digitsA = Digits(a);
            int digitsB = Digits(b);
            if (digitsA == 0 || digitsB == 0)
            {
                digitsA = 1;
                digitsB = 1;
            }
            ReadOnlySpan<char> partA = a[..digitsA].TrimStart('0');
            ReadOnlySpan<char> partB = b[..digitsB].TrimStart('0');
            if (
                (partA.Length != partB.Length ? partA.Length - partB.Length : partA.SequenceCompareTo(partB))
                is not 0
                    and var order
            )
            {
                return order;
            }
            a = a[digitsA..];
            b = b[digitsB..];
        }

        return a.Length != b.Length ? a.Length - b.Length : string.CompareOrdinal(x, y);
    }

    private static int Digits(ReadOnlySpan<char> text) =>
        text.IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : text.Length;
}
