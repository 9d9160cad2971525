namespace Allot.Policies.Priorities;

/// <summary>How to weigh jobs at the bound's prices.</summary>
/// <param name="PaidBefore">The price of all time before each tick of a <see cref="PriorityRule"/>.</param>
/// <param name="Delay">The share of the budget by which a job that is not started now is taken to be put off.</param>
/// <param name="Trust">The share of what it would earn then that it is trusted to earn.</param>
internal sealed record UrgencySettings(double[] PaidBefore, double Delay, double Trust);

/// <summary>
/// Ranks jobs by what they lose in waiting: their surplus at the bound's prices if they start now, less that if they
/// start later. Long jobs so go first, and short ones are kept for the end, where nothing else fits.
/// </summary>
internal sealed class JobUrgency : PriorityRule
{
    /// <summary>
    /// A job that may pause gets its worker for this share of the budget at a time, so that jobs wrap across workers.
    /// </summary>
    public const double Slice = 1.0 / 48;

    private static readonly double[] DelayFactors = [0.25, 0.5, 1, 2];

    private readonly Instance instance;
    private readonly UrgencySettings settings;
    private readonly double tickLength;
    private readonly double scale;

    /// <summary>
    /// By type, then by how far the job has got, then by tick. Each row is made when it is first needed.
    /// </summary>
    private readonly float[]?[][] rows;

    public JobUrgency(Instance instance, UrgencySettings settings)
    {
        this.instance = instance;
        this.settings = settings;
        tickLength = instance.Budget / Ticks;
        scale = instance.Jobs.Average(job => job.RewardBefore(job.Stages));
        rows = Array.ConvertAll(instance.Jobs, job =>
            new float[]?[1 + (instance.PausesAnywhere ? Ticks + 1 : job.Stages)]
        );
    }

    public override int Classes => instance.Types.Length;

    public override int ClassOf(ObservedState observed, int unit) => instance.Units.Type[unit];

    public override double Score(ObservedState observed, int unit, int tick)
    {
        int type = instance.Units.Type[unit];
        JobType job = instance.Jobs[type];
        ref UnitState state = ref observed[unit];
        int next = state.State;
        while (next < job.Stages && job.Reward[next] == job.RewardBefore(next))
            next++;
        if (next == job.Stages || job.End[next] - observed.Jobs.Progress(unit) > observed.Left)
            return double.NegativeInfinity;

        int got =
            instance.PausesAnywhere && state.Plays > 0 ? 1 + (int)(observed.Jobs.Age(unit) / tickLength) : state.State;
        return (rows[type][got] ??= Row(job, got))[tick];
    }

    public override Move MoveFor(ObservedState observed, int unit)
    {
        const string Reason = "it would lose most by waiting";
        CutoffPayoffs payoffs = observed.Jobs.PayoffsOf(unit);
        int stage = Best(instance.JobOf(unit), payoffs.FirstStage, observed.Jobs.Progress(unit), observed.Now).Stage;
        double slice = Slice * instance.Budget;
        return instance.PausesAnywhere
            ? new(unit, Math.Min(slice, observed.Remaining), Reason)
            : observed.Jobs.RunThrough(unit, stage, Reason);
    }

    private float[] Row(JobType job, int got)
    {
        double age = instance.PausesAnywhere ? Math.Max(0, got - 1) * tickLength : 0;
        int stage =
            !instance.PausesAnywhere ? got
            : got == 0 ? 0
            : job.StagesWithin(age);
        double[] surplus = new double[Ticks];
        double[] later = new double[Ticks + 1];
        for (int tick = Ticks - 1; tick >= 0; tick--)
        {
            surplus[tick] = Best(job, stage, age, tick * tickLength).Surplus;
            later[tick] = Math.Max(surplus[tick], later[tick + 1]);
        }

        float[] row = new float[Ticks];
        for (int tick = 0; tick < Ticks; tick++)
        {
            double waiting = 0;
            foreach (double factor in DelayFactors)
                waiting += later[Math.Min(Ticks, tick + (int)Math.Ceiling(factor * settings.Delay * Ticks))];
            row[tick] = (float)((surplus[tick] - (settings.Trust * waiting / DelayFactors.Length)) / scale);
        }

        return row;
    }

    /// <summary>The cutoff that earns most over the price of its time, of those that can pay.</summary>
    private (int Stage, double Surplus) Best(JobType job, int first, double progress, double now)
    {
        (int Stage, double Surplus) best = (first, double.NegativeInfinity);
        double paid = PaidBefore(now);
        double surplus = 0;
        int stage = first;
        for (; stage < job.Stages && now + job.End[stage] - progress <= instance.Deadline; stage++)
        {
            double after = PaidBefore(now + job.End[stage] - progress);
            double earned = job.Reward[stage] - job.RewardBefore(stage);
            surplus += (earned - (job.Reaches(stage) * (after - paid))) / job.Reaches(first);
            paid = after;
            best = earned > 0 && surplus > best.Surplus ? (stage, surplus) : best;
        }

        double toTheEnd = surplus - (job.Reaches(stage) / job.Reaches(first) * (settings.PaidBefore[^1] - paid));
        return instance.Interrupt == Interrupt.None || double.IsInfinity(best.Surplus) ? (first, toTheEnd) : best;
    }

    private double PaidBefore(double time)
    {
        int tick = Math.Min(Ticks - 1, (int)(time / tickLength));
        return double.Lerp(settings.PaidBefore[tick], settings.PaidBefore[tick + 1], (time / tickLength) - tick);
    }
}
