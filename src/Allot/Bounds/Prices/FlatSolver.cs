using System.Runtime.CompilerServices;
using Allot.Bounds.Relaxations;

namespace Allot.Bounds.Prices;

/// <summary>
/// The best bound from one price for all of time. It needs no grid, and is tight when the work is small beside the
/// budget.
/// </summary>
internal sealed class FlatSolver
{
    /// <summary>Value iteration ends when all that is still to gain is this share of the value.</summary>
    private const double SettledGain = 1e-9;

    /// <summary>One price is cheap to find, so it is found almost exactly.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>States and edges of all Bernoulli arms: tens of milliseconds a sweep.</summary>
    private const double LatticeSize = 4e6;

    /// <summary>The work of building a lattice, for each state and edge.</summary>
    private const double BuildingWork = 100;

    private readonly Instance instance;
    private readonly Relaxation relaxation;
    private readonly SolveContext context;
    private readonly DecisionProcess[] processes;
    private readonly Usage[] usages;

    private FlatSolver(Instance instance, SolveContext context, double latticeSize, WorkAllowance allowance)
    {
        this.instance = instance;
        this.context = context;
        relaxation = new(
            instance,
            null,
            Relaxation.DepthsFor(instance, instance.Exploits > 0 ? latticeSize / 4 : latticeSize)
        );
        usages = new Usage[instance.Types.Length];
        processes = new DecisionProcess[instance.HasPlainJobs ? 0 : usages.Length];
        context.Hardware.For(processes.Length, (type, _) =>
        {
            processes[type] = relaxation.Process(type);
            allowance.Spend(instance.Types[type] is BernoulliArmType ? BuildingWork * processes[type].Size : 0);
        });
        double work =
            processes.Where(process => process.HasCycles).Sum(process => (double)process.Size)
            * instance.Budget
            / instance.ShortestPlay;

        // Leads close sooner or later, so their values settle long before a large budget ends.
        if (work > Limits.CyclicWork && instance.Model.Funnel is null)
        {
            throw new AllotException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"arms with cycles: their transitions times the plays in the budget come to "
                        + $"{work:0.0e0}, over the limit of {Limits.CyclicWork:0e0}; "
                        + $"use fewer states or a coarser play"
                )
            );
        }
    }

    public static Bound Solve(Instance instance, SolveContext context)
    {
        if (!instance.HasFewStates)
            return OfManyStates(instance, context);

        try
        {
            return new FlatSolver(instance, context, LatticeSize / context.Roughness, new(context.Stop)).Solve();
        }
        catch (OperationCanceledException)
        {
            // Revealing every rate after one play is loose, but it takes no time.
            return new FlatSolver(instance, context, latticeSize: 0, WorkAllowance.Endless).Solve();
        }
    }

    /// <summary>The price of a unit of time at which the jobs just fill the budget.</summary>
    public static double Price(Instance instance, SolveContext context) =>
        Solve(instance, context).Certificate!.FlatPrice;

    /// <summary>
    /// A first search picks each job's relaxation. The second, with those fixed, is convex, so its bracket holds.
    /// </summary>
    private static Bound OfManyStates(Instance instance, SolveContext context)
    {
        var jobs = new PortfolioBound(instance, context);
        double capacity = instance.Workers * instance.Deadline;
        Minimum Search(bool[]? covered) =>
            Tangents.Minimize(
                price =>
                    jobs.At(price, covered) is var (value, time)
                        ? new(price, value + (price * capacity), capacity - time)
                        : default,
                capacity,
                100 * Tolerance,
                context.Stop
            );

        Minimum found = Search(jobs.Covered(Search(null).Best.At));
        return new(
            found.Best.Value * PriceSolver.Outward,
            found.Lower,
            context.Stopped ? context.WhyStopped : StopReason.Converged,
            new(null, [], found.Best.At, 0, [])
        );
    }

    private Bound Solve()
    {
        (double Value, double Price, double ExploitPrice) best = (double.PositiveInfinity, 0, 0);
        double slack = 0;
        Tangent AtExploitPrice(double exploitPrice)
        {
            Minimum found = Tangents.Minimize(
                price => Evaluate(price, exploitPrice),
                relaxation.FlatCapacity,
                Tolerance,
                context.Stop
            );
            if (found.Best.Value < best.Value)
                best = (found.Best.Value, found.Best.At, exploitPrice);
            slack = Math.Max(slack, found.Best.Value - found.Lower);
            return new(exploitPrice, found.Best.Value, found.Other);
        }

        double lower =
            Tangents.Minimize(AtExploitPrice, instance.Exploits, 100 * Tolerance, context.Stop).Lower - slack;
        return new(
            best.Value * PriceSolver.Outward,
            lower,
            context.Stopped ? context.WhyStopped : StopReason.Converged,
            new(null, [], best.Price, best.ExploitPrice, relaxation.RevealDepths)
        );
    }

    private Tangent Evaluate(double price, double exploitPrice)
    {
        int batch = instance.HasPlainJobs ? 4096 : 1;
        var ofStates = new Usage[]?[processes.Length];
        context.Hardware.For(processes.Length, (type, _) =>
            ofStates[type] =
                processes[type].HasCycles && instance.IsSwept(type)
                    ? OfCyclic(processes[type], price, exploitPrice)
                    : null
        );
        Usage OfStart(int type) =>
            instance.SweptAs(type, state: 0) is var (swept, start) ? ofStates[swept]![start] : default;
        context.Hardware.For((usages.Length + batch - 1) / batch, (chunk, _) =>
        {
            for (int type = chunk * batch; type < Math.Min(usages.Length, (chunk + 1) * batch); type++)
            {
                usages[type] =
                    instance.HasPlainJobs ? OfJob(instance.Jobs[type], price)
                    : processes[type].HasCycles ? OfStart(type)
                    : OfAcyclic(processes[type], price, exploitPrice);
            }
        });

        Usage total = default;
        for (int type = 0; type < usages.Length; type++)
            total = total.Plus(instance.Types[type].Count, usages[type]);
        double capacity = relaxation.FlatCapacity;
        return new(
            price,
            total.Value + (price * capacity) + (exploitPrice * instance.Exploits),
            capacity - total.Time,
            instance.Exploits - total.Exploits
        );
    }

    private static Usage OfJob(JobType job, double price) =>
        job.BestStage(price) is >= 0 and var stage ? new(job.Surplus(stage, price), job.Time[stage], 0) : default;

    /// <summary>Each state is given the time that is left after the quickest way to it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Usage OfAcyclic(DecisionProcess process, double price, double exploitPrice)
    {
        var values = new Usage[process.States];
        double[] earliest = process.Earliest;
        foreach (int state in process.BackwardOrder)
        {
            Usage stop = Stop(process, state, exploitPrice);
            Usage play = Play(process, state, price, values);
            double duration = process.Duration(state);
            double plays = duration > 0 ? Math.Floor((instance.Deadline - earliest[state]) / duration) : 1;
            if (plays >= 1 && process.Absorbs(state))
                play = stop.Plus(plays, play);
            values[state] = OrInstead(process, state, plays >= 1 && play.Value > stop.Value ? play : stop, values);
        }

        return values[0];
    }

    /// <summary>
    /// Value iteration over the ticks left, for every state. Once the gains per tick are negligible, the last gain bounds all later
    /// ones.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Usage[] OfCyclic(DecisionProcess process, double price, double exploitPrice)
    {
        TimeGrid grid = instance.ArmGrid(0);
        int[] ticks = grid.PlayTicks(process);
        int window = ticks.Where(span => span <= grid.Ticks).DefaultIfEmpty(1).Max();
        Usage[][] rows = [.. Enumerable.Range(0, window + 1).Select(_ => new Usage[process.States])];
        for (int state = 0; state < process.States; state++)
            rows[0][state] = Stop(process, state, exploitPrice);

        double gain = 0;
        for (int left = 1; left <= grid.Ticks; left++)
        {
            Usage[] row = rows[left % rows.Length];
            Usage[] before = rows[(left - 1) % rows.Length];
            for (int state = row.Length - 1; state >= 0; state--)
            {
                Usage play =
                    ticks[state] <= left
                        ? Play(process, state, price, rows[(left - ticks[state]) % rows.Length])
                        : default;
                row[state] = OrInstead(process, state, play.Value > before[state].Value ? play : before[state], row);
                gain = Math.Max(gain, row[state].Value - before[state].Value);
            }

            if (left % window != 0)
                continue;
            double rest = gain * (grid.Ticks - left);
            if (
                left > window
                && rest <= SettledGain * (instance.Model.Funnel is null ? row[0].Value : row.Max(state => state.Value))
            )
            {
                return Array.ConvertAll(row, state => state with { Value = state.Value + rest });
            }

            gain = 0;
        }

        return rows[grid.Ticks % rows.Length];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Usage OrInstead(DecisionProcess process, int state, Usage own, Usage[] values) =>
        process.Alternative[state] is { } instead && values[instead].Value > own.Value ? values[instead] : own;

    private static Usage Stop(DecisionProcess process, int state, double exploitPrice) =>
        process.Exploit[state] > exploitPrice ? new(process.Exploit[state] - exploitPrice, 0, 1) : default;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Usage Play(DecisionProcess process, int state, double price, Usage[] next)
    {
        double duration = process.Duration(state);
        var play = new Usage(process.Reward[state] - (price * duration), duration, 0);
        for (int edge = process.FirstEdge[state]; edge < process.FirstEdge[state + 1]; edge++)
            play = play.Plus(process.Probability[edge], next[process.Target[edge]]);
        return play;
    }

    /// <summary>A process's reward net of prices, and what it uses to earn that.</summary>
    private readonly record struct Usage(double Value, double Time, double Exploits)
    {
        public Usage Plus(double weight, Usage other) =>
            new(Value + (weight * other.Value), Time + (weight * other.Time), Exploits + (weight * other.Exploits));
    }
}
