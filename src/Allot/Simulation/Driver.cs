namespace Allot.Simulation;

/// <summary>
/// Carries out whole episodes in a world: starts moves while workers are free, and ends them in order of time. Unless a
/// deadline and the model say how long it takes to spend from a pot, that is taken to be in step with the cost.
/// </summary>
internal sealed class Driver(Instance instance, Policy policy, Continuation? from = null)
{
    private readonly EpisodeMachine machine = new(instance, policy, from);
    private readonly PriorityQueue<(Move Move, Observation Seen, double Start), double> running = new();
    private readonly double? deadline = instance.Model.MethodSeconds.IsEmpty ? null : instance.Model.Pace.Deadline;
    private double clock;

    public ObservedState Observed => machine.Observed;

    /// <summary>Sees each move just before it begins.</summary>
    public Action<Move>? Watcher { get; init; }

    public double Run(World world, ulong seed)
    {
        machine.Reset(seed);
        running.Clear();
        clock = 0;
        while (true)
        {
            Observed.SecondsLeft = deadline - clock ?? double.PositiveInfinity;
            Move move = machine.Ask();
            if (move.Exists)
                Start(world, move);
            else if (!running.TryPeek(out _, out double now) || now > deadline)
                return Observed.Reward;
            else
                EndAllAt(now);
        }
    }

    private void Start(World world, Move move)
    {
        Watcher?.Invoke(move);
        if (move.Exploits)
        {
            Observed.Reward += machine.CashIn(move.Unit);
            return;
        }

        // An attempt that the deadline will cut off shows nothing.
        double? seconds = deadline is null ? null : SecondsOf(move);
        Observation seen = clock + seconds > deadline ? default : world.Play(Observed, move);
        machine.Begin(move);
        if (seconds is not null)
            running.Enqueue((move, seen with { Seconds = seconds }, Observed.Now), clock + seconds.Value);
        else if (machine.Dispatcher.Slots == 1)
            machine.End(move, Observed.Now + seen.Cost, seen);
        else
            running.Enqueue((move, seen, Observed.Now), clock + seen.Cost);
    }

    /// <summary>A method that was never timed is taken to be like the others.</summary>
    private double SecondsOf(in Move move) =>
        instance.Model.MethodSeconds.TryGetValue(
            instance.TypeOf(move.Unit).ActionName(Observed[move.Unit].State, move.Action) ?? "",
            out double own
        )
            ? own
            : instance.Model.MethodSeconds.Values.Average();

    private void EndAllAt(double now)
    {
        while (running.TryPeek(out var next, out double end) && end <= now + instance.Tolerance)
        {
            running.Dequeue();
            clock = end;
            machine.End(next.Move, Observed.SpentAfter(next.Start, next.Seen.Cost), next.Seen);
        }
    }
}
