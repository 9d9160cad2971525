using System.Runtime.InteropServices;

namespace Allot.Policies.Search;

/// <summary>
/// Lists what can be done in a situation, and what can come of each. An episode fixes a limit when a run begins, and
/// decides again only when one ends. With <paramref name="mayReact"/>, any run may also be stopped or started whenever
/// a job outlasts a stage, which is all that any strategy can gain.
/// </summary>
internal sealed class Expander(Instance instance, Positions positions, bool mayReact, SearchGraph graph)
{
    private readonly List<long> key = [];

    /// <summary>The number of the situation in which these run and <see cref="Positions.Waiting"/> wait.</summary>
    public int NodeOf(long left, Span<RunningPlay> running)
    {
        running.Sort();
        Situation.Begin(key, left, running);
        foreach (int position in positions.Waiting.Occupied)
        {
            if (positions.Useful(position, positions.Waiting.Count[position], left) is > 0 and var copies)
                Situation.AddWaiting(key, position, copies);
        }

        return graph.NodeOf(CollectionsMarshal.AsSpan(key));
    }

    /// <summary>
    /// Among equals the first is taken: stopping before a useless start, and starting before waiting.
    /// </summary>
    public void Expand(Situation from)
    {
        positions.Waiting.Clear();
        for (int i = 0; i < from.WaitingCount; i++)
            positions.Waiting.Add(from.Waiting(i).Position, from.Waiting(i).Copies);
        Span<RunningPlay> running = stackalloc RunningPlay[from.RunningCount];
        for (int i = 0; i < running.Length; i++)
            running[i] = from.Running(i);

        if (running.IsEmpty)
            AddWait(from.Left, running);
        for (int i = 0; i < from.WaitingCount && running.Length < instance.Workers; i++)
            AddStarts(from.Left, running, from.Waiting(i).Position);
        for (int i = 0; i < running.Length && mayReact; i++)
            AddStop(from.Left, running, i);
        if (!running.IsEmpty)
            AddWait(from.Left, running);
    }

    private void AddWait(long left, ReadOnlySpan<RunningPlay> running)
    {
        graph.AddAction(SearchMove.Wait);
        Advance(left, running, 1);
    }

    private void AddStarts(long left, ReadOnlySpan<RunningPlay> running, int position)
    {
        positions.Waiting.Remove(position);
        for (int play = position; play >= 0; play = positions.Instead(play))
        {
            bool isUncut = mayReact || instance.Interrupt == Interrupt.None;
            long end = 0;
            for (
                int last = play;
                last >= 0 && (end += positions.Ticks[last]) <= left;
                last = isUncut ? -1 : positions.RunsOn(last)
            )
            {
                AddStart(left, running, new(position, play, isUncut ? RunningPlay.Uncut : last));
            }
        }

        positions.Waiting.Add(position);
    }

    private void AddStart(long left, ReadOnlySpan<RunningPlay> running, SearchMove move)
    {
        graph.AddAction(move);
        Span<RunningPlay> started = [.. running, new(move.Play, move.Last, positions.Ticks[move.Play])];
        if (started.Length == instance.Workers && !mayReact)
            Advance(left, started, 1);
        else
            graph.AddOutcome(1, NodeOf(left, started));
    }

    private void AddStop(long left, ReadOnlySpan<RunningPlay> running, int i)
    {
        RunningPlay run = running[i];
        if (
            instance.Interrupt == Interrupt.None
            || (positions.Idle(run.Play) == run.Play && run.Until == positions.Ticks[run.Play])
        )
        {
            return;
        }

        int? waits = instance.Interrupt == Interrupt.Restart ? positions.Idle(run.Play) : null;
        graph.AddAction(SearchMove.Wait);
        Enter(waits);
        graph.AddOutcome(1, NodeOf(left, [.. running[..i], .. running[(i + 1)..]]));
        Leave(waits);
    }

    /// <summary>Moves the clock to the next end of a play, or closes the episode if there is none.</summary>
    private void Advance(long left, ReadOnlySpan<RunningPlay> running, double chance)
    {
        long wait = long.MaxValue;
        foreach (RunningPlay run in running)
            wait = Math.Min(wait, run.Until);
        if (wait > left)
        {
            graph.AddReward(chance * positions.Waiting.CashIn(instance.Exploits));
            return;
        }

        Span<RunningPlay> later = stackalloc RunningPlay[running.Length];
        for (int i = 0; i < later.Length; i++)
        {
            later[i] =
                running[i] == RunningPlay.Blocked ? running[i] : running[i] with { Until = running[i].Until - wait };
        }
        Resolve(left - wait, later, chance, mayDecide: mayReact);
    }

    /// <summary>Branches on each play that ends now.</summary>
    private void Resolve(long left, ReadOnlySpan<RunningPlay> running, double chance, bool mayDecide)
    {
        Span<RunningPlay> rest = stackalloc RunningPlay[running.Length];
        running.CopyTo(rest);
        int due = rest.Length - 1;
        while (due >= 0 && rest[due].Until > 0)
            due--;
        if (due < 0)
        {
            if (mayDecide)
                graph.AddOutcome(chance, NodeOf(left, rest));
            else
                Advance(left, rest, chance);
            return;
        }

        RunningPlay run = rest[due];
        rest[due] = rest[^1];
        (DecisionProcess process, int state) = positions.At(run.Play);
        graph.AddReward(chance * process.Reward[state]);
        if (process.Leaves(state) is > 0 and var leaves)
            Resolve(left, rest[..^1], chance * leaves, mayDecide: true);
        for (int edge = process.FirstEdge[state]; edge < process.FirstEdge[state + 1]; edge++)
        {
            int next = run.Play - state + process.Target[edge];
            int? idle = positions.Idle(next);
            bool fits = positions.Ticks[next] <= left;
            if (positions.IsForced(next) || (idle != next && run.Play != run.Last && fits))
            {
                rest[^1] = fits ? new(next, run.Last, positions.Ticks[next]) : RunningPlay.Blocked;
                Resolve(left, rest, chance * process.Probability[edge], mayDecide);
                continue;
            }

            Enter(idle);
            Resolve(left, rest[..^1], chance * process.Probability[edge], mayDecide: true);
            Leave(idle);
        }
    }

    private void Enter(int? position)
    {
        if (position is not null)
            positions.Waiting.Add(position.Value);
    }

    private void Leave(int? position)
    {
        if (position is not null)
            positions.Waiting.Remove(position.Value);
    }
}
