namespace Allot.Simulation;

/// <summary>
/// Carries out whole episodes in a world: starts moves while workers are free, and ends them in order of time.
/// </summary>
internal sealed class Driver(Instance instance, Policy policy)
{
    private readonly EpisodeMachine machine = new(instance, policy);
    private readonly PriorityQueue<(Move Move, Observation Seen), double> running = new();

    public ObservedState Observed => machine.Observed;

    /// <summary>Sees each move just before it begins.</summary>
    public Action<Move>? Watcher { get; init; }

    public double Run(World world, ulong seed)
    {
        machine.Reset(seed);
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
        if (instance.Workers == 1)
            machine.End(move, Observed.Now + seen.Cost, seen);
        else
            running.Enqueue((move, seen), Observed.Now + seen.Cost);
    }

    private void EndAllAt(double now)
    {
        while (
            running.TryPeek(out (Move Move, Observation Seen) next, out double end) && end <= now + instance.Tolerance
        )
        {
            running.Dequeue();
            machine.End(next.Move, end, next.Seen);
        }
    }
}
