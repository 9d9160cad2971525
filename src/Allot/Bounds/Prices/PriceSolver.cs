using Allot.Bounds.Checker;
using Allot.Bounds.Kernels;

namespace Allot.Bounds.Prices;

/// <summary>
/// The paper's time-indexed LP, solved through its dual. At any prices the dual is a bound, so stopping early is safe.
/// The search starts from the best uniform price and minimises ever less smoothed versions of the dual.
/// </summary>
internal sealed class PriceSolver
{
    /// <summary>The uniform price is only where the search starts, so it may be rough.</summary>
    private const double UniformTolerance = 3e-3;

    /// <summary>
    /// Covers the rounding of the sweeps, so that a checker that rounds outward stays below the reported bound.
    /// </summary>
    public const double Outward = 1 + 1e-9;

    /// <summary>
    /// A count multiplies the rounding of one copy's value. Past this, that can outgrow the margin, so the bound is
    /// rounded outward step by step.
    /// </summary>
    private const double MostCountWithinMargin = 1e4;

    /// <summary>Just under the promised 0.1%, so that rounding outward cannot break the promise.</summary>
    private const double Tolerance = 9e-4;

    /// <summary>
    /// Pack operations: some tens of seconds. Counting work, not time, keeps the answer the same everywhere.
    /// </summary>
    private const double MostWork = 2.5e10;

    /// <summary>A brisk search among jobs ends after this much: a few seconds.</summary>
    private const double BriskWork = 4e9;

    /// <summary>
    /// Fewer fitted jobs than this get their share of that work. Their luck dwarfs the last percent of the bound, and a
    /// run's planning comes out of its budget.
    /// </summary>
    private const double JobsWorthBriskWork = 150;

    /// <summary>A fit of methods is uncertain by several percent, and each sweep of it is dear.</summary>
    private const double FittedTolerance = 2e-2;

    /// <summary>A tenth of a typical price: wide enough for long first steps.</summary>
    private const double FirstSmoothing = 0.1;

    /// <summary>Narrower smoothing is lost in rounding.</summary>
    private const double LastSmoothing = 1e-8;

    /// <summary>Each smoothing starts close enough to the last one's minimum.</summary>
    private const double Shrink = 0.3;

    /// <summary>With more jobs to a worker, a flat price is tight enough for a sketch.</summary>
    private const double SketchedJobsOfWorker = 20;

    /// <summary>A check costs a whole sweep.</summary>
    private const int StepsBetweenChecks = 10;

    /// <summary>Ends the search on a tiny model, whose sweeps count for little work.</summary>
    private const int MostSweeps = 20_000;

    private readonly Dual dual;
    private readonly SolveContext context;
    private readonly double ceiling;
    private readonly double tolerance;
    private readonly double mostWork;
    private double[] best = [];
    private double upper = double.PositiveInfinity;

    private PriceSolver(Relaxation relaxation, double ceiling, SolveContext context, SpinningThreadPool pool)
    {
        dual = new Dual(relaxation, context.Hardware, pool);
        this.ceiling = ceiling;
        this.context = context;
        bool isRough = context.IsBrisk && relaxation.Instance is { IsFitted: true, HasPortfolios: true };
        tolerance = isRough ? FittedTolerance : context.Roughness * Tolerance;
        double share = relaxation.Instance.IsFitted
            ? Math.Min(1, relaxation.Instance.Units.Count / JobsWorthBriskWork)
            : 1;
        mostWork = Math.Min(context.IsBrisk ? share * BriskWork : MostWork, MostWork / context.Roughness);
    }

    private double Gap => Math.Min(upper, ceiling) is > 0 and var bound ? 1 - (dual.Lower / bound) : 0;

    private bool Finished => Gap <= tolerance || dual.Work > mostWork || dual.Sweeps > MostSweeps || context.Stopped;

    public static Bound Solve(Instance instance, SolveContext context) =>
        Solve(instance, GridChoice.For(instance), context);

    /// <summary>With no <paramref name="relaxation"/>, there is only the flat price.</summary>
    public static Bound Solve(Instance instance, Relaxation? relaxation, SolveContext context)
    {
        Bound found = Search(instance, relaxation, context);
        if (!instance.HasFewStates || instance.Types.All(type => type.Count <= MostCountWithinMargin))
            return found;

        double proved = CertificateChecker.Recompute(instance, found.Certificate!);
        return new(Math.Max(found.Value, proved), found.Lower, found.StopReason, found.Certificate, found.Sweeps);
    }

    private static Bound Search(Instance instance, Relaxation? relaxation, SolveContext context)
    {
        context.Report("Bounding", 0);
        bool revealsEarly = relaxation
            ?.RevealDepths.Where(
                (depth, type) => instance.Types[type] is BernoulliArmType beta && depth < beta.MostPlays
            )
            .Any()
            ?? false;
        Bound? flat =
            relaxation is null || instance.HasJobs || revealsEarly ? FlatSolver.Solve(instance, context) : null;
        bool isFlatEnough =
            context.IsSketch
            && instance.HasPlainJobs
            && instance.Interrupt != Interrupt.None
            && instance.Types.Sum(type => type.Count) > SketchedJobsOfWorker * instance.Workers;
        if (flat is not null && (relaxation is null || context.Stopped || isFlatEnough))
            return flat;
        if (flat is not null && FlatShare(instance, flat) is var share && share >= 1 - (context.Roughness * Tolerance))
            return new(flat.Value, flat.Lower * share, flat.StopReason, flat.Certificate);

        Bound? best = flat;
        Certificate? start = flat?.Certificate;
        int sweeps = 0;
        using var pool = new SpinningThreadPool(Math.Min(context.Hardware.Threads, Sweeper.MostChunks));
        foreach (Relaxation level in CoarseToFine(relaxation!, flat).Take(context.IsSketch ? 1 : int.MaxValue))
        {
            Bound found = new PriceSolver(level, best?.Value ?? double.PositiveInfinity, context, pool).Search(
                instance,
                start
            );
            Bound least = best is null || found.Value <= best.Value ? found : best;

            // Only the last level's flow says anything about the LP that was asked for.
            best = new(
                least.Value,
                level == relaxation ? found.Lower : 0,
                found.StopReason,
                least.Certificate,
                sweeps += found.Sweeps
            );
            start = found.Certificate;
            if (context.Stopped)
                break;
        }

        return best!;
    }

    /// <summary>
    /// When jobs span many ticks, their prices are found far sooner on coarser grids, and each grid's start the next.
    /// </summary>
    private static Stack<Relaxation> CoarseToFine(Relaxation finest, Bound? flat)
    {
        Instance instance = finest.Instance;
        var levels = new Stack<Relaxation>([finest]);
        while (
            instance.HasPlainJobs
            && levels.Peek().Grid is { Ticks: >= 64 } grid
            && Preconditioner.TicksPerPlay(instance, grid, flat!.Certificate!.FlatPrice) > 16
        )
        {
            levels.Push(new(instance, instance.GridOf(instance.Budget / Math.Floor(grid.Ticks / 4.0)), []));
        }
        return levels;
    }

    /// <summary>
    /// The share of the flat solution that fits the ticks when its starts are spread evenly and the longest cutoff is
    /// kept free.
    /// </summary>
    private static double FlatShare(Instance instance, Bound flat) =>
        !instance.HasPlainJobs || instance.Interrupt == Interrupt.None
            ? 0
            : 1
                - (
                    instance.Jobs.Max(job =>
                        job.BestStage(0.99 * flat.Certificate!.FlatPrice) is >= 0 and var stage ? job.End[stage] : 0
                    ) / instance.Deadline
                );

    private Bound Search(Instance instance, Certificate? start)
    {
        double[] point = start is null ? BestUniform(instance) : dual.PointOf(start);
        Check(point);
        for (double smoothing = FirstSmoothing; smoothing > LastSmoothing && !Finished; smoothing *= Shrink)
        {
            // A smoothed price is low by up to half the width, so the discount shrinks with it. It grows whenever it
            // proves too small.
            double discount = Math.Max(0.02, smoothing);
            do dual.DropWorthless(point, Math.Min(1, discount *= 1.5));
            while (!Descend(ref point, smoothing));
        }

        StopReason reason =
            Gap <= (context.IsSketch ? Tolerance : tolerance) ? StopReason.Converged
            : context.Stopped ? context.WhyStopped
            : StopReason.WorkLimit;
        return new(upper * Outward, dual.Lower, reason, dual.CertificateAt(best), dual.Sweeps);
    }

    private double Progress => Math.Max(dual.Work / mostWork, Math.Log(Gap) / Math.Log(tolerance));

    private double[] BestUniform(Instance instance)
    {
        double price = 0;
        double exploitPrice = 0;
        for (int round = 0; round < (instance.Exploits > 0 ? 2 : 1); round++)
        {
            price = Tangents
                .Minimize(at => dual.AtUniform(at, exploitPrice), dual.UniformCapacity, UniformTolerance, context.Stop)
                .Best.At;
            if (instance.Exploits > 0)
            {
                exploitPrice = Tangents
                    .Minimize(
                        at => dual.AtUniform(price, at) is var found ? new(at, found.Value, found.Other) : default,
                        instance.Exploits,
                        UniformTolerance,
                        context.Stop
                    )
                    .Best.At;
            }
        }

        return dual.Uniform(price, exploitPrice);
    }

    /// <summary>
    /// Minimises at one smoothing. Returns false if it must begin again because too much was dropped.
    /// </summary>
    private bool Descend(ref double[] point, double smoothing)
    {
        double scale = dual.Rescale(point, upper);
        var search = new BoundedLbfgs(
            point,
            smoothing * scale,
            (at, gradient) => dual.Smoothed(at, smoothing, gradient),
            dual.PreconditionerAt(point).Apply
        );
        for (bool moving = true; moving && !Finished; )
        {
            for (int step = 0; step < StepsBetweenChecks && moving && !Finished; step++)
                moving = search.Step();
            point = [.. search.Point];
            bool missed = Check(point);
            context.Report("Bounding", Progress);
            if (missed)
                return Finished;

            // Once smoothing accounts for half of the gap, it is time for less of it.
            moving &= Math.Min(upper, ceiling) - dual.PricedReward < Gap * upper / 2;
        }

        return true;
    }

    /// <summary>
    /// Keeps the point if it proves the best bound so far. Returns whether something that was dropped is worth playing
    /// there.
    /// </summary>
    private bool Check(double[] point)
    {
        double value = dual.Exact(point, out bool missed);
        if (value < upper)
        {
            upper = value;
            best = point;
        }
        return missed;
    }
}
