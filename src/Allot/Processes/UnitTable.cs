namespace Allot.Processes;

/// <summary>
/// Numbers the single copies of jobs or arms, in model order. Copies that no episode could reach are left out.
/// </summary>
internal sealed class UnitTable
{
    // Real runs may be quicker than the model allows, so ordinary counts are kept whole.
    private const int AlwaysKept = 10_000;

    public UnitTable(Instance instance)
    {
        int items = instance.TypeOfItem.Length;
        int[] copies = new int[instance.Types.Length];
        FirstOfItem = new int[items + 1];
        for (int item = 0; item < items; item++)
        {
            double count = instance.CountOf(item);
            if (count > AlwaysKept)
            {
                count = Math.Min(
                    count,
                    Math.Max(AlwaysKept, Reachable(instance, instance.Types[instance.TypeOfItem[item]]))
                );
            }
            if (FirstOfItem[item] + count > Limits.Units)
            {
                throw new AllotException(
                    $"the budget could reach more than {Limits.Units} copies, the most that a plan "
                        + $"tracks; lower the counts or the budget ('bound' has no such limit)"
                );
            }
            FirstOfItem[item + 1] = FirstOfItem[item] + (int)count;
            copies[instance.TypeOfItem[item]] += (int)count;
        }

        Item = new int[Count];
        Type = new int[Count];
        CopiesOfType = new int[copies.Length][];
        for (int item = items - 1; item >= 0; item--)
        {
            int type = instance.TypeOfItem[item];
            CopiesOfType[type] ??= new int[copies[type]];
            for (int unit = FirstOfItem[item + 1] - 1; unit >= FirstOfItem[item]; unit--)
            {
                Item[unit] = item;
                Type[unit] = type;
                CopiesOfType[type][--copies[type]] = unit;
            }
        }
    }

    public int Count => FirstOfItem[^1];

    public int[] FirstOfItem { get; }

    /// <summary>The position in the model of each unit's job or arm.</summary>
    public int[] Item { get; }

    public int[] Type { get; }

    public int[][] CopiesOfType { get; }

    /// <summary>Which copy of its job or arm a unit is, from 1.</summary>
    public int Copy(int unit) => unit - FirstOfItem[Item[unit]] + 1;

    private static double Reachable(Instance instance, WorkType type)
    {
        double shortest = type.Durations.DefaultIfEmpty(double.PositiveInfinity).Min();
        return shortest == 0
            ? double.MaxValue
            : (instance.Workers * (Math.Floor(instance.Deadline / shortest) + 1)) + instance.Exploits;
    }
}
