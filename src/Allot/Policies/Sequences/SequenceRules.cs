namespace Allot.Policies.Sequences;

/// <summary>
/// Position p owns the rules from First[p] up to First[p + 1]. A rule holds from its time left upward; stage -1 skips.
/// </summary>
internal sealed record SequenceRules(int[] First, double[] From, int[] Stage)
{
    public static SequenceRules Of(IReadOnlyList<List<(double From, int Stage)>> rules)
    {
        int[] first = new int[rules.Count + 1];
        for (int position = 0; position < rules.Count; position++)
            first[position + 1] = first[position] + rules[position].Count;
        return new(
            first,
            [.. rules.SelectMany(list => list).Select(rule => rule.From)],
            [.. rules.SelectMany(list => list).Select(rule => rule.Stage)]
        );
    }

    public int StageAt(int position, double left)
    {
        int low = First[position];
        int high = First[position + 1];
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = From[middle] <= left ? (middle + 1, high) : (low, middle);
        }

        return low == First[position] ? -1 : Stage[low - 1];
    }
}
