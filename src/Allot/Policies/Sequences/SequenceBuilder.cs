namespace Allot.Policies.Sequences;

/// <summary>
/// Chooses the order of a <see cref="SequencePolicy"/>, and the finest grid for its rules that is affordable.
/// </summary>
internal static class SequenceBuilder
{
    /// <summary>One worker's value is computed exactly on grids up to this size.</summary>
    private const double MostExactTicks = 1e6;

    /// <summary>Stages times ticks for the final rules: a fraction of a second.</summary>
    private const double SolveCells = 4e8;

    /// <summary>The same for all passes of the search for an order.</summary>
    private const double SearchCells = 6e8;

    /// <summary>Jobs times ticks whose choices are kept in memory.</summary>
    private const double MostRows = 4e7;

    /// <summary>Interpolating on this many ticks loses well under 0.1%.</summary>
    private const int CoarseTicks = 2048;

    /// <summary>Comparing orders needs less accuracy than setting cutoffs.</summary>
    private const int SearchTicks = 512;

    /// <summary>With fewer, one price for the whole budget does better.</summary>
    private const int FewestTicks = 256;

    /// <summary>
    /// Good sequences, best first by their own estimate. <paramref name="price"/> is the flat price of time. There are
    /// none if the batch is too large, or the search was stopped.
    /// </summary>
    public static SequencePolicy[] Build(Instance instance, double price, SolveContext context)
    {
        double cells = instance.Units.Type.Sum(type => instance.Jobs[type].Stages + 2.0);
        double pooled = instance.Workers * instance.Budget;
        int[][] starts = StartingOrders(instance, price);

        if (
            GridFor(
                instance,
                Math.Min(SolveCells / context.Roughness / cells, MostRows / instance.Units.Count),
                CoarseTicks
            )
                is not { } grid
            || context.Stopped
        )
        {
            return [];
        }

        TimeGrid searchGrid =
            grid.Ticks <= SearchTicks ? grid : TimeGrid.Of(pooled / SearchTicks, pooled, isExact: false);
        int passes = (int)
            Math.Min(60, SearchCells / context.Roughness / (cells * (searchGrid.Ticks + 1) * 6 * starts.Length));
        (int[] Order, double Value)[] improved = [.. starts.Select(order => (order.ToArray(), 0.0))];
        context.Hardware.For(passes > 0 ? improved.Length : 0, (i, _) =>
            improved[i].Value = new SequenceProgram(instance, searchGrid).Improve(
                improved[i].Order,
                passes,
                context.Stop
            )
        );

        // The search may have used a rougher grid, so the plain best-rate order keeps its chance.
        int[][] finalists =
        [
            .. improved
                .OrderByDescending(found => found.Value)
                .Take(instance.Workers > 1 ? 3 : 1)
                .Select(found => found.Order),
            starts[0],
        ];
        var solved = new (SequenceRules Rules, double Value)[finalists.Length];
        var allowance = new WorkAllowance(context.Stop);
        try
        {
            context.Hardware.For(finalists.Length, (i, _) =>
                solved[i] = new SequenceProgram(instance, grid).Solve(finalists[i], allowance)
            );
        }
        catch (OperationCanceledException)
        {
            return [];
        }

        bool isExact = grid.IsExact && instance.Workers == 1;
        return
        [
            .. Enumerable
                .Range(0, finalists.Length)
                .OrderByDescending(i => solved[i].Value)
                .Select(i => new SequencePolicy(finalists[i], solved[i].Rules, null, isExact ? solved[i].Value : null)),
        ];
    }

    private static TimeGrid? GridFor(Instance instance, double affordable, int coarse)
    {
        double pooled = instance.Workers * instance.Budget;
        if (
            instance.Lattice is { } exact
            && exact.Ticks * (double)instance.Workers
                <= Math.Min(affordable, instance.Workers == 1 ? MostExactTicks : coarse)
        )
        {
            return exact with { Ticks = exact.Ticks * instance.Workers };
        }
        return affordable >= FewestTicks
            ? TimeGrid.Of(pooled / Math.Floor(Math.Min(affordable, coarse)), pooled, isExact: false)
            : null;
    }

    /// <summary>
    /// Best rate first; then, of the jobs that are worth the price, the longest first and the most profitable first.
    /// </summary>
    private static int[][] StartingOrders(Instance instance, double price)
    {
        var worth = Array.ConvertAll<JobType, (double Rate, double Surplus, double Cutoff)>(instance.Jobs, job =>
        {
            if (instance.Interrupt == Interrupt.None && job.Stages > 0)
            {
                double time = job.TimeUpTo(instance.Budget);
                return (job.Reward[^1] / Math.Max(time, Precision.Tiny), job.Reward[^1] - (price * time), job.End[^1]);
            }

            int stage = job.BestStage(price);
            double rate = new CutoffPayoffs(job, 0, 0).BestRate(instance.Deadline);
            return stage < 0 ? (rate, 0, 0) : (rate, job.Reward[stage] - (price * job.Time[stage]), job.End[stage]);
        });
        int[] type = instance.Units.Type;
        int[] byRate =
        [
            .. Enumerable
                .Range(0, type.Length)
                .OrderByDescending(unit => (float)(worth[type[unit]].Rate * instance.Budget)),
        ];
        int[] ProfitableBy(Func<int, double> key) =>
            [.. byRate.OrderByDescending(unit => worth[type[unit]].Surplus > 0 ? key(type[unit]) : -1)];
        return type.Length > 50_000
            ? [byRate]
            :
            [
                byRate,
                ProfitableBy(job => worth[job].Cutoff),
                ProfitableBy(job => worth[job].Surplus),
                ProfitableBy(job => worth[job].Surplus / Math.Sqrt(worth[job].Cutoff + instance.Tolerance)),
            ];
    }
}
