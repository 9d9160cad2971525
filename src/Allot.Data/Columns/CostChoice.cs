namespace Allot.Data.Columns;

/// <summary>Chooses among the columns of money, tokens or calls.</summary>
internal static class CostChoice
{
    /// <summary>The unit of a column that says that it is a cost, but not in what.</summary>
    public const string Unnamed = "cost";

    /// <summary>These count a part of what an attempt used, or what it was allowed.</summary>
    private static readonly string[] PartWords =
        "input output prompt completion reasoning cache cached read write max limit budget per avg mean".Split(' ');

    /// <summary>These are what someone else than the agent cost, such as a simulated user.</summary>
    private static readonly string[] OtherPayers = "user simulator judge grader critic scorer verifier".Split(' ');

    /// <summary>The column that counts what the budget does, or -1.</summary>
    public static int InUnit(Sample sample, string unit) =>
        Among(sample, counted => counted == unit) is >= 0 and var column ? column
        : Amount.IsMoney(unit) ? Among(sample, counted => counted == Unnamed)
        : -1;

    /// <summary>With no unit to go by, money goes before tokens, and tokens before calls. -1 if there is none.</summary>
    public static int Any(Sample sample) =>
        Among(sample, counted => counted == Unnamed || Amount.IsCurrency(counted[0])) is >= 0 and var money ? money
        : Among(sample, counted => counted == "tokens") is >= 0 and var tokens ? tokens
        : Among(sample, _ => true);

    /// <summary>Adds the sum, to a table that has tokens in and tokens out but not their total. Null for any other.</summary>
    public static Table? TryAddTotalTokens(Table table)
    {
        int[] tokens =
        [
            .. Enumerable
                .Range(0, table.Header.Length)
                .Where(column => Amount.UnitOfColumn(table.Header[column]) == "tokens"),
        ];
        int Part(params string[] words) =>
            tokens.FirstOrDefault(
                column =>
                    Headers.WordsOf(table.Header[column]).Intersect(PartWords).ToArray() is [var only]
                    && words.Contains(only),
                -1
            );
        (int input, int output) = (Part("input", "prompt"), Part("output", "completion"));
        if (input < 0 || output < 0 || tokens.Any(column => !IsPart(table.Header[column])))
            return null;

        NumberColumn inputs = new(table, input, new(), isWhole: true);
        NumberColumn outputs = new(table, output, new(), isWhole: true);
        return table.WithColumn("total tokens", row =>
            FormattableString.Invariant($"{inputs.TryMetric(row) + outputs.TryMetric(row)}")
        );
    }

    private static bool IsPart(string header) => Headers.WordsOf(header).Intersect(PartWords).Any();

    private static int Among(Sample sample, Func<string, bool> counts)
    {
        string[] header = sample.Table.Header;
        int[] columns =
        [
            .. Enumerable
                .Range(0, header.Length)
                .Where(column => Amount.UnitOfColumn(header[column]) is { } unit && counts(unit)),
        ];
        int[] others = [.. columns.Where(column => Headers.WordsOf(header[column]).Intersect(OtherPayers).Any())];
        columns = [.. columns.Except(others)];
        Gaps.Require(sample.Table, "what someone else than the agent cost", columns.Length == 0 ? others : [], name =>
            $"add the agent's own cost to the file, or if this is it, give {Gaps.Flag("duration", name)}"
        );
        columns = Sample.Prefer(columns, column => sample.Cells(column).Length > 0);
        columns = Sample.Prefer(columns, column => header[column].Count('.') <= 1);
        columns = Sample.Prefer(columns, column => !IsPart(header[column]));
        columns = Sample.Prefer(columns, column => Headers.WordsOf(header[column]).Contains("total"));
        Gaps.Require(sample.Table, "what a run cost", columns.Length > 1 ? columns : [], name =>
            $"each could be the cost, so say which, as in {Gaps.Flag("duration", name)}"
        );
        return columns.FirstOrDefault(-1);
    }
}
