namespace Allot.Data.Readers;

/// <summary>
/// Reads Markov arms from rows of arm, from, to. An arm starts in the first state that it lists; an empty 'to' ends it.
/// </summary>
internal sealed class TransitionReader(ReadOptions options) : TableReader(options)
{
    private const string Ended = "(ended)";
    private readonly List<Move> moves = [];

    protected override string Content =>
        $"{moves.Count:N0} transitions of {moves.DistinctBy(move => move.Arm).Count():N0} arms";

    public ImmutableArray<Arm> Arms(int defaultCopies) =>
        moves.Count == 0
            ? throw Log.Empty("transitions")
            :
            [
                .. moves
                    .GroupBy(move => move.Arm)
                    .Select(arm =>
                    {
                        List<ArmState> states = [.. arm.GroupBy(move => move.From).Select(State)];
                        string[] ends =
                        [
                            .. states
                                .SelectMany(state => state.Next)
                                .Select(move => move.State)
                                .Except(states.Select(state => state.Name)),
                        ];
                        return new MarkovArm(
                            arm.Key,
                            states[0].Name,
                            [.. states, .. ends.Select(name => new ArmState(name))]
                        )
                        {
                            Count = arm.Max(move => move.Copies) ?? defaultCopies,
                        };
                    }),
            ];

    protected override void Add(Sample sample, InputFile file)
    {
        Table table = sample.Table;
        NumberColumn Numbers(string role, bool isWhole = false) => new(table, Find(table, role), Options, isWhole);
        int arm = Find(table, "arm");
        int from = Require(table, "from");
        int to = Require(table, "to");
        bool isProbability = Find(table, "probability") >= 0;
        bool isCounted = Find(table, "count") >= 0;
        NumberColumn weights = isProbability ? Numbers("probability") : Numbers("count", isWhole: true);
        NumberColumn copies = Numbers("copies", isWhole: true);
        NumberColumn rewards = Numbers("reward");
        NumberColumn exploits = Numbers("exploitreward");
        NumberColumn durations = Numbers("duration");
        foreach (Row row in Log.Rows(table))
        {
            double weight =
                (isProbability || isCounted) && !(weights.IsBlank(row) && row[to].Length == 0)
                    ? weights.Amount(row)
                    : 1;
            moves.Add(
                new(
                    arm < 0 ? "arm" : Name(table, row, arm),
                    Name(table, row, from),
                    row[to].Length > 0 ? row[to] : Ended,
                    weight,
                    isProbability,
                    rewards.Amount(row, 0),
                    exploits.Amount(row, 0),
                    durations.IsBlank(row) ? 1 : durations.Seconds(row),
                    copies.IsBlank(row) ? null : copies.Count(row, 1),
                    $"{table.Source}, {table.RowWord} {row.Line}"
                )
            );
        }
    }

    /// <summary>A state's reward and duration are the means over its moves.</summary>
    private static ArmState State(IGrouping<string, Move> moves)
    {
        Move first = moves.First();
        double total = moves.Sum(move => move.Weight);
        if (first.IsProbability ? Math.Abs(total - 1) > Precision.ProbabilitySum : total == 0)
        {
            throw new AllotException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{first.Place}: arm '{first.Arm}', state '{moves.Key}': the "
                        + $"{(first.IsProbability ? "probabilities" : "counts")} sum to {total:0.#########}; "
                        + $"make them sum to {(first.IsProbability ? "1" : "more than 0")}"
                )
            );
        }

        double Mean(Func<Move, double> value) =>
            moves.All(move => value(move) == value(first))
                ? value(first)
                : moves.Sum(move => move.Weight * value(move)) / total;
        return new(moves.Key)
        {
            Reward = Mean(move => move.Reward),
            Duration = Mean(move => move.Duration),
            ExploitReward = moves.Max(move => move.ExploitReward),
            Next = moves.All(move => move.To == Ended)
                ? []
                :
                [
                    .. moves
                        .GroupBy(move => move.To)
                        .Select(to => new Transition(to.Key, to.Sum(move => move.Weight) / total)),
                ],
        };
    }

    private sealed record Move(
        string Arm,
        string From,
        string To,
        double Weight,
        bool IsProbability,
        double Reward,
        double ExploitReward,
        double Duration,
        int? Copies,
        string Place
    );
}
