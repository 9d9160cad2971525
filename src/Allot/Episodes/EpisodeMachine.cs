namespace Allot.Episodes;

/// <summary>
/// The rules of the game. Simulation, backtests, ask and tell, real runs and journal replay all go through here.
/// </summary>
internal sealed class EpisodeMachine
{
    private readonly Player player;
    private readonly Instance instance;
    private readonly List<int> toCashIn = [];
    private readonly Comparison<int> worstFirst;
    private bool closing;

    public EpisodeMachine(Instance instance, Policy policy)
    {
        (this.instance, Board) = (instance, new Board(instance));
        player = policy.NewPlayer(Board);
        worstFirst = (a, b) =>
            Board[a].Loss is { } x && Board[b].Loss is { } y && x != y ? y.CompareTo(x)
            : Board[a].Loss.HasValue != Board[b].Loss.HasValue
                ? Board[a].Loss.HasValue.CompareTo(Board[b].Loss.HasValue)
            : Board.ExploitValue(a).CompareTo(Board.ExploitValue(b)) is not 0 and var order ? order
            : b - a;
    }

    public Board Board { get; }

    public void Reset(ulong seed)
    {
        Board.Clear();
        closing = false;
        player.Reset(seed);
    }

    /// <summary>The next move, if a worker is free and anything is worth doing. Asking changes nothing.</summary>
    public Move Ask()
    {
        bool playsOn = !player.CashesInAtEnd || Board.ExploitsUsed == 0;
        Move move = playsOn && Board.Running + Board.Blocked < instance.Workers ? player.Choose() : Move.None;
        return move.Exists || Board.Running > 0 || Board.ExploitsUsed >= instance.Exploits || !player.CashesInAtEnd
            ? move
            : BestExploit();
    }

    public void Begin(int unit, double limit)
    {
        player.Beginning(unit, limit);
        Mark(unit, UnitStatus.Running);
        (Board.Running, Board.Steps) = (Board.Running + 1, Board.Steps + 1);
    }

    /// <summary>Ends a run or play at time <paramref name="end"/>, and returns the reward that counts.</summary>
    public double End(int unit, double end, in Observation seen)
    {
        ref UnitState state = ref Board[unit];
        double reward = end <= instance.Deadline ? seen.Reward : 0;
        (Board.Now, Board.Reward, Board.Running) = (Math.Max(Board.Now, end), Board.Reward + reward, Board.Running - 1);
        state.Status = seen.Next == DecisionProcess.Gone ? UnitStatus.Gone : UnitStatus.Waiting;
        state.Loss = seen.Loss ?? state.Loss;
        if (seen.Next >= 0)
            (state.State, state.Plays) = (seen.Next, state.Plays + 1);
        else if (seen.Next == Observation.Stopped && instance.HasJobs)
            StopJob(unit, end, seen.Duration);
        player.Ended(unit, seen.Duration);
        return reward;
    }

    /// <summary>Uses up an exploit, and returns what the model says it pays. The caller adds the reward.</summary>
    public double CashIn(int unit)
    {
        Mark(unit, UnitStatus.Gone);
        Board.ExploitsUsed++;
        return Board.ExploitValue(unit);
    }

    private void Mark(int unit, UnitStatus status)
    {
        if (Board[unit].Status == UnitStatus.Fresh)
            Board.Touched.Add(unit);
        Board[unit].Status = status;
    }

    private void StopJob(int unit, double end, double duration)
    {
        ref UnitState state = ref Board[unit];
        state.Age = Math.Max(state.Age, Board.Progress(unit) + duration);
        state.State = instance.JobOf(unit).StagesWithin(state.Age * (1 + 1e-12));
        state.Plays++;
        if (instance.Interrupt is Interrupt.Cancel or Interrupt.None || state.State == instance.JobOf(unit).Stages)
            state.Status = UnitStatus.Gone;
        if (instance.Interrupt == Interrupt.None && end >= instance.Budget - instance.Tolerance)
            Board.Blocked++;
    }

    private Move BestExploit()
    {
        if (!closing)
        {
            closing = true;
            toCashIn.Clear();
            toCashIn.AddRange(Board.Touched);
            for (int law = 0; law < instance.Laws.Length; law++)
            {
                int[] copies = instance.Units.OfLaw[law];
                for (int i = 0, taken = 0; i < copies.Length && taken < instance.Exploits; i++)
                {
                    if (Board[copies[i]].Status != UnitStatus.Fresh)
                        continue;
                    toCashIn.Add(copies[i]);
                    taken++;
                }
            }

            toCashIn.Sort(worstFirst);
        }

        while (
            toCashIn.Count > 0
            && !(
                Board[toCashIn[^1]].IsReady
                && (Board.ExploitValue(toCashIn[^1]) > 0 || Board[toCashIn[^1]].Loss < double.MaxValue)
            )
        )
        {
            toCashIn.RemoveAt(toCashIn.Count - 1);
        }
        return toCashIn.Count == 0 ? Move.None : new(toCashIn[^1], 0, "the best arm left to cash in", Exploits: true);
    }
}
