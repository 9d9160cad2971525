using System.Runtime.CompilerServices;

namespace Allot.Policies.Exact;

/// <summary>Chooses the best move on one worker, given the value of the joint states that can follow it.</summary>
internal abstract class JointSolver
{
    private readonly Instance instance;
    private readonly int[] instead;

    protected JointSolver(Instance instance, DecisionProcess[]? processes = null)
    {
        this.instance = instance;
        Joint = new JointState(instance, processes);
        Grid = GridOf(instance);
        Ticks = new long[Joint.Positions];
        Leaves = new double[Joint.Positions];
        instead = new int[Joint.Positions];
        for (int position = 0; position < Joint.Positions; position++)
        {
            (DecisionProcess process, int state) = At(position);
            Ticks[position] = Grid.PlayTicks(process, state);
            Leaves[position] = process.Leaves(state);
            instead[position] = process.Alternative[state] is { } other ? position - state + other : -1;
        }
    }

    public JointState Joint { get; }

    public TimeGrid Grid { get; }

    public abstract string Reason { get; }

    protected long[] Ticks { get; }

    protected double[] Leaves { get; }

    /// <summary>Durations with no common unit get ticks far finer than the tolerance on time.</summary>
    public static TimeGrid GridOf(Instance instance) =>
        instance.Lattice ?? TimeGrid.Of(instance.Budget / (1L << 48), instance.Budget, isExact: false);

    /// <summary>The value of the start.</summary>
    public double Solve()
    {
        Joint.LoadStart(instance);
        return Value(Grid.Ticks);
    }

    /// <summary>
    /// The position to play in the loaded state, or -1, and the last state to go through before stopping, which also
    /// names the action.
    /// </summary>
    public (int Position, int LastState) Decide(long left)
    {
        int best = -1;
        int last = 0;
        double most = CashIn() * Precision.Above;
        foreach (int position in Joint.Occupied.ToArray())
        {
            for (int play = position; play >= 0; play = Instead(play))
            {
                if (Ticks[play] <= left && Try(position, play, left) is var value && value > most)
                {
                    best = position;
                    last = play;
                    most = value * Precision.Above;
                }
            }
        }

        if (best < 0 || instance.Interrupt is Interrupt.Pause or Interrupt.None)
            return (best, best < 0 ? 0 : At(last).State);
        Joint.Remove(best);

        int first = Joint.FirstOfType[Joint.TypeOf[best]];
        for (
            DecisionProcess process = At(best).Process;
            process.FirstEdge[last - first + 1] > process.FirstEdge[last - first];

        )
        {
            int next = first + process.Target[process.FirstEdge[last - first]];
            left -= Ticks[last];
            bool waits = process.Idle[next - first] == next - first;
            if (waits || Ticks[next] > left || Play(next, left) <= Decline(next, left))
                break;
            last = next;
        }

        Joint.Add(best);
        return (best, last - first);
    }

    /// <summary>The value of <see cref="Joint"/> as it stands.</summary>
    protected abstract double Value(long left);

    protected virtual double ValueWith(int position, long left)
    {
        Joint.Add(position);
        double value = Value(left);
        Joint.Remove(position);
        return value;
    }

    /// <summary>The position of the next action that is on offer with this one, or -1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected int Instead(int position) => instead[position];

    /// <summary>The value of one of the plays that a position offers.</summary>
    protected double Try(int position, int play, long left)
    {
        Joint.Remove(position);
        double value = Play(play, left);
        Joint.Add(position);
        return value;
    }

    protected double CashIn() => instance.Exploits == 0 ? 0 : Joint.CashIn(instance.Exploits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected (DecisionProcess Process, int State) At(int position) =>
        (Joint.Processes[Joint.TypeOf[position]], position - Joint.FirstOfType[Joint.TypeOf[position]]);

    /// <summary>The value of playing a unit that has been taken out of <see cref="Joint"/>.</summary>
    private double Play(int position, long left)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            return PlayOnFreshStack(position, left);
        if ((left -= Ticks[position]) < 0)
            return 0;
        (DecisionProcess process, int state) = At(position);
        double value = process.Reward[state] + (Leaves[position] > 0 ? Leaves[position] * Value(left) : 0);
        for (int edge = process.FirstEdge[state]; edge < process.FirstEdge[state + 1]; edge++)
        {
            int target = process.Target[edge];
            int next = position - state + target;
            value +=
                process.Probability[edge]
                * (
                    process.IsForced[target] ? Play(next, left)
                    : process.Idle[target] == target ? Decline(next, left)
                    : Math.Max(Play(next, left), Decline(next, left))
                );
        }

        return value;
    }

    private double Decline(int position, long left)
    {
        (DecisionProcess process, int state) = At(position);
        return position - state + process.Idle[state] is { } idle && Joint.Matters(idle)
            ? ValueWith(idle, left)
            : Value(left);
    }

    /// <summary>The search goes as deep as an episode is long, which can be more than one stack holds.</summary>
    private double PlayOnFreshStack(int position, long left) => DeepCalls.Run(() => Play(position, left));
}
