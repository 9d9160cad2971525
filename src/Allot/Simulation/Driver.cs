namespace Allot.Simulation;

/// <summary>
/// Carries out whole episodes in a world: starts moves while workers are free, and ends them in order of time. A model
/// does not say how long it takes to spend from a pot, so that is taken to be in step with the cost.
/// </summary>
internal sealed class Driver(Instance instance, Policy policy, Continuation? from = null)
{
    private readonly EpisodeMachine machine = new(instance, policy, from);
    private readonly PriorityQueue<(Move Move, Observation Seen, double Start), double> running = new();
    private double clock;

    public ObservedState Observed => machine.Observed;

    /// <summary>Sees each move just before it begins.</summary>
    public Action<Move>? Watcher { get; init; }

    public double Run(World world, ulong seed)
    {
        machine.Reset(seed);
        clock = 0;
        while (true)
        {
            Move move = machine.Ask();
            if (move.Exists)
                Start(world, move);
            else if (!running.TryPeek(out _, out double now))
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

        Observation seen = world.Play(Observed, move);
        machine.Begin(move);
        if (machine.Dispatcher.Slots == 1)
            machine.End(move, Observed.Now + seen.Cost, seen);
        else
            running.Enqueue((move, seen, Observed.Now), clock + seen.Cost);
    }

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
