using Allot.Episodes.Rules;

namespace Allot;

/// <summary>
/// One pass through a plan: ask what to do, do it, tell what happened. Its clock moves only by the durations that it is
/// told. It is not safe to use from several threads at once.
/// </summary>
public sealed class Episode
{
    private readonly EpisodeMachine machine;
    private readonly Instance instance;
    private readonly int idOffset;

    /// <summary>By id. Those that were only skimmed are left out.</summary>
    private readonly Dictionary<int, Decision> decisions = [];
    private readonly Dictionary<int, RunResult> results = [];
    private readonly Dictionary<int, Decision> pending = [];

    /// <inheritdoc cref="Continuation.Earlier"/>
    private readonly Dictionary<(string Name, int Copy), ImmutableArray<RunResult>> earlier;

    internal Episode(Instance instance, Policy policy, ulong seed, Continuation from)
    {
        earlier = new(from.Earlier);
        LastId = idOffset = from.LastId;

        this.instance = instance;
        machine = new EpisodeMachine(instance, policy, from);
        machine.Reset(seed);
    }

    /// <summary>The reward so far.</summary>
    public double Reward => Observed.Reward;

    /// <summary>The time that is left, from 0 up to the budget.</summary>
    public double Remaining => Observed.Remaining;

    internal ObservedState Observed => machine.Observed;

    /// <summary>The decisions that await a result, oldest first.</summary>
    internal IEnumerable<Decision> Pending => pending.Values.OrderBy(decision => decision.Id);

    internal int LastId { get; private set; }

    /// <summary>What the latest decision or result did to the machine. Null for an exploit, a split or a score, and for a decision of an earlier plan.</summary>
    internal EpisodeChange? LatestChange { get; private set; }

    internal bool HasWorkLeft =>
        Observed.Touched.Count < instance.Units.Count
        || Observed.Touched.Exists(unit => Observed[unit].Status is not (UnitStatus.Gone or UnitStatus.Shelved));

    internal Dispatcher Dispatcher => machine.Dispatcher;

    /// <summary>What a worker should do now. It answers the same until that decision's result is told.</summary>
    /// <param name="worker">From 0 up to one less than the model's workers.</param>
    public Decision Next(int worker = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(worker);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(worker, instance.Model.Workers);
        if (pending.TryGetValue(worker, out Decision? open))
            return open;
        Move move = machine.Ask();

        return move.Exists ? Assign(worker, move)
            : pending.Count > 0 ? new(DecisionKind.Wait, "nothing is worth starting until another result is in")
            : Dispatcher.Awaited is not null || Dispatcher.IsHeldBack
                ? new(DecisionKind.Wait, "the method that is best now is resting")
            : new(
                DecisionKind.Done,
                Dispatcher.IsLate ? "nothing can end before the deadline"
                    : LastId == 0 && instance.Exploits == 0 ? "the budget is too small to start anything"
                    : Remaining <= instance.Tolerance ? "the budget is spent"
                    : HasWorkLeft ? "nothing that is left is worth the budget that is left"
                    : "no work is left"
            );
    }

    /// <summary>Records what happened. Telling the same result again is harmless.</summary>
    /// <param name="id">The <see cref="Decision.Id"/>.</param>
    /// <param name="result">
    /// What happened. A duration or transition that the model thought impossible is accepted.
    /// </param>
    /// <exception cref="AllotException">
    /// The id is unknown, or the result is incomplete or contradicts an earlier one.
    /// </exception>
    public void Tell(int id, RunResult result) => Record(id, result, end: null);

    /// <summary>
    /// Returns the completed result, or null if it had been told before. A runner passes the <paramref name="end"/>
    /// that its own clock saw.
    /// </summary>
    internal RunResult? Record(int id, RunResult result, double? end)
    {
        ArgumentNullException.ThrowIfNull(result);
        Decision decision = Find(id);
        if (results.TryGetValue(id, out RunResult? told))
        {
            RequireSame(id, told, result, instance.Model);
            return null;
        }

        var rules = WorkRules.Of(instance, decision.Type!);
        RunResult complete = results[id] = rules.Complete(Observed, decision, result);
        pending.Remove(decision.Worker);
        if (instance.HasJobs && complete.Status != RunStatus.Retry)
        {
            earlier[(decision.Name, decision.Copy)] = earlier
                .GetValueOrDefault((decision.Name, decision.Copy), [])
                .Add(complete);
        }

        if (decision.Action == DecisionKind.Exploit)
        {
            Observed.Reward += complete.Reward!.Value;
            LatestChange = null;
            return complete;
        }

        double at = end ?? Observed.SpentAfter(decision.Start, complete.Spent!.Value);
        Observation seen = rules.Observe(Observed, decision, complete);
        machine.End(decision.Move, at, seen);
        LatestChange =
            id > idOffset && seen is { Counts: null, Found: null }
                ? EpisodeChange.Ended(decision.Move, at, seen, complete.Status)
                : null;
        return complete;
    }

    /// <summary>Begins a move, whether the policy chose it just now or a journal recorded it.</summary>
    internal Decision Assign(int worker, Move move) => Begin(LastId + 1, worker, move, Observed.Now);

    /// <summary>Begins a move under an id, which may be that of an attempt which an earlier plan left running.</summary>
    internal Decision Begin(int id, int worker, Move move, double start)
    {
        LastId = Math.Max(LastId, id);
        UnitState before = Observed[move.Unit];
        var decision = new Decision(move.Exploits ? DecisionKind.Exploit : DecisionKind.Run, move.Reason)
        {
            Id = id,
            Name = Observed.LabelOf(move.Unit).Name,
            Copy = Observed.LabelOf(move.Unit).Copy,
            Limit = move.Limit,
            State = instance.HasJobs
                ? null
                : WorkRules.Of(instance, instance.TypeOf(move.Unit)).StateOf(Observed, move.Unit),
            Split = instance.Model.Split is { PlaysOne: false }
                ? move.Split?.Index().ToDictionary(each => instance.Model.Arms[each.Index].Name, each => each.Item)
                : null,
            Method = move.Exploits ? null : instance.TypeOf(move.Unit).ActionName(before.State, move.Action),
            Try = 1 + Observed.Jobs.Known(move.Unit).TryOf(move.Action),
            Earlier = instance.HasJobs ? earlier.GetValueOrDefault(Observed.LabelOf(move.Unit), []) : [],
            Worker = worker,
            Move = move,
            Progress = Observed.Jobs.Progress(move),
            Start = start,
            StateNumber = before.State,
            Loss = Observed.Arms.LossOf(move.Unit),
            Type = instance.TypeOf(move.Unit),
            Job = instance.HasJobs ? instance.JobAt(move.Unit) : null,
        };
        if (move.Exploits)
            machine.CashIn(move.Unit);
        else
            machine.Begin(move);
        LatestChange = move.Exploits || move.Split is not null ? null : EpisodeChange.Began(move, decision.Start);
        return pending[worker] = decisions[id] = decision;
    }

    /// <summary>Repeats a change without keeping its decision, and returns the reward that counts.</summary>
    internal double Skim(in EpisodeChange change)
    {
        if (change.Kind == ChangeKind.Ended)
            return machine.End(change.Move, change.At, change.Seen);
        AdvanceTo(change.At);
        if (change.Kind == ChangeKind.Began)
        {
            machine.Begin(change.Move);
            LastId++;
        }

        return 0;
    }

    internal void AdvanceTo(double time) => Observed.Now = Math.Max(Observed.Now, time);

    internal Decision Find(int id)
    {
        if (decisions.TryGetValue(id, out Decision? found))
            return found;
        if (id > idOffset && id <= LastId)
            throw new InvalidOperationException($"Id {id} was only skimmed.");
        const int Listed = 20;
        string due = string.Join(", ", Pending.Take(Listed).Select(open => open.Id));
        string cure = pending.Count == 0 ? "ask for the next decision first" : $"results are due for {due}";
        throw new AllotException($"id {id} was never given out; {cure}");
    }

    internal static void RequireSame(int id, RunResult earlier, RunResult again, Model model)
    {
        if (
            again.Status != earlier.Status
            || again.Counts?.Any(each => each.Value != earlier.Counts?.GetValueOrDefault(each.Key)) == true
            || !Equals(again.CostUnder(model) ?? earlier.Spent, earlier.Spent)
            || !Equals(again.Score ?? earlier.Score, earlier.Score)
            || (
                again is { Score: null, Reward: { } reward }
                && reward != (earlier.Score ?? earlier.Reward)
                && reward != earlier.Counts?.Values.Sum(each => each.Successes)
            )
            || !string.Equals(
                again.State ?? earlier.State,
                earlier.State,
                model.Funnel is null ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase
            )
            || !Equals(again.Metric ?? earlier.Metric, earlier.Metric)
        )
        {
            throw new AllotException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"id {id} was already told as {earlier.Status.ToString().ToLowerInvariant()} with "
                        + $"{(model.IsPot ? "cost" : "duration")} {earlier.Spent} and reward {earlier.Score ?? earlier.Reward}"
                        + $"{(earlier.State is null ? "" : $" in state '{earlier.State}'")}; "
                        + $"a result cannot be changed"
                )
            );
        }
    }
}
