using Allot.Policies.Exact;

namespace Allot.Policies.Search;

/// <summary>The states of all processes in one numbering, with what the joint search needs to know of each.</summary>
internal sealed class Positions
{
    /// <summary>On a grid with more ticks, jobs pause only where they might have finished.</summary>
    private const int MostPauseTicks = 24;

    /// <summary>Each round looks one play further for a reward. Stopping early only keeps more copies.</summary>
    private const int RewardRounds = 32;

    private readonly Instance instance;
    private readonly JobType[] split;

    /// <summary>The least ticks in which a unit can earn anything more, and in which it can make one play.</summary>
    private readonly long[] toReward;
    private readonly long[] toPlay;

    public Positions(Instance instance)
    {
        this.instance = instance;
        Grid = JointSolver.GridOf(instance);
        split =
            instance.PausesAnywhere && Grid.Ticks <= MostPauseTicks
                ? Array.ConvertAll(instance.Jobs, job => job.SplitAt(Grid))
                : [];
        Waiting = new(
            instance,
            split.Length > 0 ? Array.ConvertAll(split, job => job.ToProcess(Interrupt.Pause)) : null
        );
        Ticks =
        [
            .. Enumerable
                .Range(0, Waiting.Positions)
                .Select(position => At(position) is var (process, state) ? Grid.PlayTicks(process, state) : 0),
        ];
        toPlay = new long[Ticks.Length];
        toReward = new long[Ticks.Length];
        for (int round = 0; round < (instance.HasJobs ? 1 : RewardRounds); round++)
        {
            for (int position = Ticks.Length - 1; position >= 0; position--)
                LookFurther(position);
        }
    }

    public TimeGrid Grid { get; }

    /// <summary>The copies that wait, in the situation that is being worked on.</summary>
    public JointState Waiting { get; }

    public long[] Ticks { get; }

    public (DecisionProcess Process, int State) At(int position) =>
        (Waiting.Processes[Waiting.TypeOf[position]], position - Waiting.FirstOfType[Waiting.TypeOf[position]]);

    /// <summary>The position of the next action that is on offer with this one, or -1.</summary>
    public int Instead(int position) =>
        At(position) is var (process, state) && process.Alternative[state] is { } instead
            ? position - state + instead
            : -1;

    /// <summary>The position that not playing leads to, if it leads to one.</summary>
    public int? Idle(int position) =>
        At(position) is var (process, state) ? position - state + process.Idle[state] : null;

    public bool IsForced(int position) => At(position) is var (process, state) && process.IsForced[state];

    /// <summary>The stage that a job runs on into if it does not end in this one; -1 if there is none.</summary>
    public int RunsOn(int position)
    {
        (DecisionProcess process, int state) = At(position);
        int next =
            process.FirstEdge[state] < process.FirstEdge[state + 1]
                ? position - state + process.Target[process.FirstEdge[state]]
                : -1;
        return next >= 0 && Idle(next) != next ? next : -1;
    }

    /// <summary>
    /// The copies in a position that could still make a difference. Leaving out the rest lets many situations merge.
    /// </summary>
    public int Useful(int position, int copies, long left)
    {
        if (!Waiting.Matters(position))
            return 0;

        double played =
            left < toReward[position] ? 0
            : toPlay[position] == 0 ? copies
            : instance.Workers * (((left - toReward[position]) / toPlay[position]) + 1.0);
        (DecisionProcess process, int state) = At(position);
        return (int)Math.Min(copies, played + (process.Exploit[state] > 0 ? instance.Exploits : 0));
    }

    /// <summary>
    /// -1 for a unit that can no longer pay, or that real runs have taken where the model never goes.
    /// </summary>
    public int Of(ObservedState observed, int unit)
    {
        int type = instance.Units.Type[unit];
        if (split.Length == 0 || observed[unit].Plays == 0)
            return Waiting.PositionOf(observed, unit);

        int stage = split[type].StagesWithin(observed.Jobs.Age(unit) * Precision.Above);
        return stage < split[type].Stages ? Waiting.FirstOfType[type] + stage : -1;
    }

    private void LookFurther(int position)
    {
        (DecisionProcess process, int state) = At(position);
        long after = instance.HasJobs || process.Reward[state] > 0 ? 0 : Grid.Ticks + 1;
        for (int edge = process.FirstEdge[state]; edge < process.FirstEdge[state + 1]; edge++)
        {
            int target = process.Target[edge];
            after = Math.Min(after, process.Exploit[target] > 0 ? 0 : toReward[position - state + target]);
        }

        int instead = Instead(position);
        toReward[position] = Math.Min(Ticks[position] + after, instead < 0 ? Grid.Ticks + 1 : toReward[instead]);
        toPlay[position] = Math.Min(Ticks[position], instead < 0 ? long.MaxValue : toPlay[instead]);
    }
}
