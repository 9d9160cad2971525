using System.Runtime.CompilerServices;

namespace Allot.Bounds.Kernels;

/// <summary>
/// The sweeps for jobs, a stage at a time with eight ticks in a pack. Only waiting links one tick to the next,
/// so a job that cannot pause needs a single scalar scan however many stages it has.
/// </summary>
internal sealed unsafe class JobSweeper : Sweeper
{
    private const int Lanes = Pack.Lanes;

    /// <summary>A value below any other, and finite so that zero times it is zero.</summary>
    private const double Unaffordable = -1e100;

    private readonly Interrupt interrupt;
    private readonly TimeGrid grid;
    private readonly (int Type, JobType Job)[] jobs;
    private readonly Scratch?[] scratches;
    private readonly double[] startValues;

    public JobSweeper(Relaxation relaxation, IEnumerable<int> types, Hardware hardware)
        : base(relaxation, hardware)
    {
        interrupt = relaxation.Interrupt;
        grid = relaxation.Grid!.Value;
        jobs =
        [
            .. types
                .Select(type => (Type: type, Job: relaxation.Job(type)))
                .Where(entry => entry.Job.Stages > 0 && entry.Job.Reward[^1] > 0),
        ];
        scratches = new Scratch?[hardware.Threads];
        startValues = new double[Types];
        Work = jobs.Sum(entry => (entry.Job.Stages * (Waits ? 5.0 : 0.6)) + 4) * Ticks;
    }

    public override double Work { get; }

    protected override int Chunks => Math.Min(MostChunks, jobs.Length);

    private bool Waits => interrupt is Interrupt.Pause or Interrupt.Restart;

    public override bool[][] Worthy() => Array.ConvertAll(startValues, value => new[] { value > 0 });

    protected override void SweepChunk(int chunk, int thread, SweepPrices prices, bool forward, Flow flow)
    {
        Scratch scratch = scratches[thread] ??= new Scratch(Ticks, jobs.Max(entry => entry.Job.Stages));
        scratch.LoadChange.Span.Clear();
        for (int i = chunk; i < jobs.Length; i += Chunks)
        {
            (int type, JobType job) = jobs[i];
            startValues[type] = Hardware.Vectors
                ? Backward<VectorPack>(job, scratch, prices)
                : Backward<ScalarPack>(job, scratch, prices);
            flow.Value += job.Count * startValues[type];
            if (forward && startValues[type] > 0 && Hardware.Vectors)
                Forward<VectorPack>(job, scratch, flow);
            else if (forward && startValues[type] > 0)
                Forward<ScalarPack>(job, scratch, flow);
        }

        double load = 0;
        for (int tick = 0; tick <= Ticks; tick++)
            flow.Load[tick] = load += scratch.LoadChange.Start[tick];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Backward<T>(JobType job, Scratch scratch, SweepPrices prices)
        where T : struct, IPack<T>
    {
        double* next = scratch.Row(0);
        double* value = scratch.Row(1);
        double* rest = scratch.Row(2);
        double* cumulative = prices.Cumulative.Start;
        double width = prices.Smoothing * job.Reward[^1] * 0.1;
        T zero = T.All(0);
        T end = T.All(cumulative[Ticks + 1]);
        for (int tick = 0; tick <= Ticks; tick += Lanes)
            (interrupt == Interrupt.None ? T.Load(cumulative + tick) - end : zero).Store(next + tick);

        for (int stage = job.Stages - 1; stage >= 0; stage--)
        {
            double* choice = scratch.Choice(stage);
            Play<T>(new(job, stage, job.Begin(stage), grid), prices, next, value);
            if (stage == 0 || interrupt == Interrupt.Pause)
            {
                Wait(value, choice, width);
            }
            else if (interrupt != Interrupt.None)
            {
                if (interrupt == Interrupt.Restart)
                {
                    Play<T>(new(job, stage, 0, grid), prices, next, rest);
                    Wait(rest, scratch.RestartChoice(stage), width);
                }

                GoOnOrStop<T>(value, interrupt == Interrupt.Restart ? rest + 1 : null, choice, width);
            }

            double* swap = next;
            next = value;
            value = swap;
        }

        return next[0];
    }

    /// <summary>The value of playing a stage at each tick.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Play<T>(Stage stage, SweepPrices prices, double* next, double* value)
        where T : struct, IPack<T>
    {
        double* cumulative = prices.Cumulative.Start;
        T net = T.All(stage.Reward - (prices.Flat * stage.Duration));
        T survives = T.All(stage.Survives);
        T end = T.All(cumulative[Ticks + 1]);
        int fitting = Ticks - stage.Ticks + 1;
        for (int tick = 0; tick < fitting; tick += Lanes)
        {
            (
                net
                - (T.Load(cumulative + tick + stage.Ticks) - T.Load(cumulative + tick))
                + (survives * T.Load(next + tick + stage.Ticks))
            ).Store(value + tick);
        }
        for (int tick = fitting; tick <= Ticks; tick += Lanes)
            (interrupt == Interrupt.None ? T.Load(cumulative + tick) - end : T.All(Unaffordable)).Store(value + tick);
    }

    /// <summary>
    /// Centred on the tie, so that a job with many small stages pays no toll for smoothing. With no
    /// <paramref name="stops"/>, stopping earns nothing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GoOnOrStop<T>(double* value, double* stops, double* choice, double width)
        where T : struct, IPack<T>
    {
        T zero = T.All(0);
        T half = T.All(width / 2);
        T sharpness = T.All(SweepPrices.Sharpness(width));
        for (nint tick = 0, last = Ticks; tick <= last; tick += Lanes)
        {
            T stop = stops is null ? zero : T.Load(stops + tick);
            SmoothChoice.Store(T.Load(value + tick) - stop + half, stop, half, sharpness, value + tick, choice + tick);
        }
    }

    /// <summary>Turns the values of playing into the values of being free to wait.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Wait(double* value, double* choice, double width)
    {
        double later = value[Ticks + 1] = 0;
        double half = width / 2;
        double sharpness = SweepPrices.Sharpness(width);
        double halfSharpness = sharpness / 2;
        for (int tick = Ticks; tick >= 0; tick--)
        {
            double advantage = value[tick] - later;
            double chance = 0;

            // Each tick waits for the one after it, so these are written with the fewest operations in a row.
            if (advantage > width)
            {
                chance = 1;
                later = value[tick] - half;
            }
            else if (advantage > 0)
            {
                chance = advantage * sharpness;
                later = later + (advantage * halfSharpness * advantage);
            }
            value[tick] = later;
            choice[tick] = chance;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward<T>(JobType job, Scratch scratch, Flow flow)
        where T : struct, IPack<T>
    {
        double* arrivals = scratch.Row(0);
        double* next = scratch.Row(1);
        double* stopped = scratch.Row(2);
        new Span<double>(arrivals, scratch.Stride).Clear();
        arrivals[0] = job.Count;
        for (int stage = 0; stage < job.Stages; stage++)
        {
            double* choice = scratch.Choice(stage);
            new Span<double>(next, scratch.Stride).Clear();
            if (stage == 0 || interrupt == Interrupt.Pause)
            {
                Release(arrivals, choice);
            }
            else if (interrupt != Interrupt.None)
            {
                Split<T>(arrivals, interrupt == Interrupt.Restart ? stopped : null, choice);
                if (interrupt == Interrupt.Restart)
                {
                    Release(stopped, scratch.RestartChoice(stage));
                    Send<T>(new(job, stage, 0, grid), stopped, next, scratch, flow);
                }
            }

            Send<T>(new(job, stage, job.Begin(stage), grid), arrivals, next, scratch, flow);
            double* swap = next;
            next = arrivals;
            arrivals = swap;
        }

        for (int tick = 0; interrupt == Interrupt.None && tick <= Ticks; tick++)
            scratch.LoadChange.Start[tick] += arrivals[tick];
    }

    /// <summary>
    /// Turns arrivals at a running state into plays. The rest are <paramref name="stopped"/> a tick later, if they may
    /// come back.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Split<T>(double* arrivals, double* stopped, double* choice)
        where T : struct, IPack<T>
    {
        if (stopped is not null)
            stopped[0] = 0;
        for (nint tick = 0, last = Ticks; tick <= last; tick += Lanes)
        {
            T mass = T.Load(arrivals + tick);
            T plays = mass * T.Load(choice + tick);
            plays.Store(arrivals + tick);
            if (stopped is not null)
                (mass - plays).Store(stopped + tick + 1);
        }
    }

    /// <summary>Turns arrivals at a waiting state into plays.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Release(double* mass, double* choice)
    {
        double waiting = 0;
        for (int tick = 0, last = Ticks; tick <= last; tick++)
        {
            if (mass[tick] != 0)
                waiting += mass[tick];
            mass[tick] = waiting * choice[tick];
            waiting = waiting * (1 - choice[tick]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Send<T>(Stage stage, double* plays, double* next, Scratch scratch, Flow flow)
        where T : struct, IPack<T>
    {
        double* change = scratch.LoadChange.Start;
        int fitting = Ticks - stage.Ticks + 1;
        for (int tick = fitting; interrupt == Interrupt.None && tick <= Ticks; tick++)
            change[tick] += plays[tick];
        T total = T.All(0);
        T survives = T.All(stage.Survives);
        total.Store(plays + fitting);
        for (int tick = 0; tick < fitting; tick += Lanes)
        {
            T mass = T.Load(plays + tick);
            total += mass;
            (T.Load(next + tick + stage.Ticks) + (survives * mass)).Store(next + tick + stage.Ticks);
            (T.Load(change + tick) + mass).Store(change + tick);
        }

        for (int tick = 0; tick < fitting; tick += Lanes)
            (T.Load(change + tick + stage.Ticks) - T.Load(plays + tick)).Store(change + tick + stage.Ticks);
        total.Store(plays);
        double count = plays[0] + plays[1] + plays[2] + plays[3] + plays[4] + plays[5] + plays[6] + plays[7];
        flow.Reward = flow.Reward + (count * stage.Reward);
        flow.Time = flow.Time + (count * stage.Duration);
    }

    /// <summary>A run from <paramref name="age"/> to the end of a stage, given that the stage is reached.</summary>
    private readonly struct Stage(JobType job, int stage, double age, TimeGrid grid)
    {
        public int Ticks { get; } =
            (int)(Math.Min(grid.Ticks, grid.Floor(job.End[stage])) - Math.Min(grid.Ticks, grid.Floor(age)));

        public double Duration { get; } = job.End[stage] - age;

        public double Reward { get; } = (job.Reward[stage] - job.RewardBefore(stage)) / job.Reaches(stage);

        public double Survives { get; } = job.Survival[stage] / job.Reaches(stage);
    }

    private sealed class Scratch(int ticks, int stages)
    {
        private readonly AlignedBuffer rows = new((3L + (2 * stages)) * Pack.RoundUp(ticks + 2 + Lanes));

        public int Stride { get; } = Pack.RoundUp(ticks + 2 + Lanes);

        public AlignedBuffer LoadChange { get; } = new(ticks + 2 + Lanes);

        public double* Row(int row) => rows.Start + ((long)row * Stride);

        public double* Choice(int stage) => Row(3 + stage);

        public double* RestartChoice(int stage) => Row(3 + stages + stage);
    }
}
