using Allot.Episodes.Rules;

namespace Allot.Episodes;

/// <summary>
/// The rules of the game. Simulation, backtests, ask and tell, real runs and journal replay all go through here.
/// </summary>
internal sealed class EpisodeMachine
{
    private readonly Controller controller;
    private readonly Instance instance;
    private readonly List<int> toCashIn = [];

    private readonly Comparison<int> worstFirst;
    private readonly WorkRules[] rulesOfType;

    private bool closing;

    public EpisodeMachine(Instance instance, Policy policy, Continuation? from = null)
    {
        this.instance = instance;

        rulesOfType = Array.ConvertAll(instance.Types, type => WorkRules.Of(instance, type));
        Observed = new ObservedState(instance, from) { ReadsLosses = policy.ReadsLosses };
        controller = policy.NewController(Observed);
        Dispatcher = new(
            Observed,
            controller,
            takesTurns: instance.HasSharedPot && !policy.SharesPot && !instance.IsPotAmple
        );
        worstFirst = (a, b) =>
            Observed.Arms.LossOf(a) is { } x && Observed.Arms.LossOf(b) is { } y && x != y ? y.CompareTo(x)
            : Observed.Arms.LossOf(a).HasValue != Observed.Arms.LossOf(b).HasValue
                ? Observed.Arms.LossOf(a).HasValue.CompareTo(Observed.Arms.LossOf(b).HasValue)
            : Observed.Arms.ExploitValue(a).CompareTo(Observed.Arms.ExploitValue(b)) is not 0 and var order ? order
            : b - a;
    }

    public ObservedState Observed { get; }

    public Dispatcher Dispatcher { get; }

    public void Reset(ulong seed)
    {
        Dispatcher.Reset();
        Observed.Clear();

        closing = false;
        controller.Reset(seed);
    }

    /// <summary>The next move, if a worker is free and anything is worth doing. Asking changes nothing.</summary>
    public Move Ask()
    {
        Move move = Dispatcher.Next();
        bool isTimeToCashIn =
            !move.Exists && Observed.ExploitsUsed < instance.Exploits && controller.CashesInAtEnd && Dispatcher.IsIdle;
        return isTimeToCashIn ? BestExploit() : move;
    }

    public void Begin(in Move move)
    {
        if (!Dispatcher.Take(move))
            return;
        controller.Beginning(move);
        Mark(move.Unit, UnitStatus.Running);
        Observed.Running = Observed.Running + 1;
        Observed.Steps = Observed.Steps + 1;
    }

    /// <summary>Ends a run or play at time <paramref name="end"/>, and returns the reward that counts.</summary>
    public double End(in Move move, double end, in Observation seen)
    {
        Observed.Now = Math.Max(Observed.Now, end);
        Observed[move.Unit].Spent += seen.Cost;

        // Whoever has a clock sets the true time before asking again.
        Observed.SecondsLeft -= (seen.Seconds ?? 0) / Dispatcher.Slots;
        Observed[move.Unit].Retries += seen.Ending == Ending.Void ? 1 : 0;
        bool blocks = seen.IsStopped && Observed.IsPastStopping;
        if (!Dispatcher.Release(move, seen, keepsWorker: blocks))
            return 0;
        Observed.Running--;
        if (seen.IsVoid)
        {
            Observed[move.Unit].Status = UnitStatus.Waiting;
            controller.Ended(move, seen);
            return 0;
        }

        // What has been paid for from a pot is had, even if it overdrew the pot. So is what was found before a stop,
        // and so are a batch's conversions, since traffic never stops on the dot.
        double reward =
            end <= instance.Deadline || instance.Model.IsPot || seen.IsStopped || seen.Counts is not null
                ? seen.Reward
                : 0;
        Observed.Reward = Observed.Reward + reward;

        Observed.Jobs.Record(move, seen);

        UnitStatus status = rulesOfType[instance.Units.Type[move.Unit]].Advance(Observed, move, seen);

        Observed[move.Unit].Status = blocks && status == UnitStatus.Waiting ? UnitStatus.Blocking : status;
        controller.Ended(move, seen);
        return reward;
    }

    /// <summary>Uses up an exploit, and returns what the model says it pays. The caller adds the reward.</summary>
    public double CashIn(int unit)
    {
        Mark(unit, UnitStatus.Shelved);
        Observed.ExploitsUsed++;
        return Observed.Arms.ExploitValue(unit);
    }

    private void Mark(int unit, UnitStatus status)
    {
        if (Observed[unit].Status == UnitStatus.Fresh)
            Observed.Touched.Add(unit);
        Observed[unit].Status = status;
    }

    private Move BestExploit()
    {
        if (!closing)
        {
            closing = true;
            toCashIn.Clear();
            toCashIn.AddRange(Observed.Touched);
            for (int type = 0; type < instance.Types.Length; type++)
            {
                int[] copies = instance.Units.CopiesOfType[type];
                for (int i = 0, taken = 0; i < copies.Length && taken < instance.Exploits; i++)
                {
                    if (Observed[copies[i]].Status != UnitStatus.Fresh)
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
                Observed[toCashIn[^1]].IsReady
                && (
                    Observed.Arms.ExploitValue(toCashIn[^1]) > 0 || Observed.Arms.LossOf(toCashIn[^1]) < double.MaxValue
                )
            )
        )
        {
            toCashIn.RemoveAt(toCashIn.Count - 1);
        }
        return toCashIn.Count == 0 ? Move.None : new(toCashIn[^1], 0, "the best arm left to cash in", Exploits: true);
    }
}
