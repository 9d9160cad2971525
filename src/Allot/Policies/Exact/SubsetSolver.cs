using System.Runtime.CompilerServices;

namespace Allot.Policies.Exact;

/// <summary>
/// The optimum for jobs that never come back: a dense table over (jobs left, time left), with eight times to a pack.
/// </summary>
internal sealed unsafe class SubsetSolver : JointSolver
{
    /// <summary>1.2 GB of doubles.</summary>
    public const double MostCells = 1.5e8;

    private readonly Instance instance;
    private readonly int[] copies;
    private readonly int[] strides;
    private readonly int length;
    private readonly AlignedBuffer table;

    public SubsetSolver(Instance instance, SolveContext context)
        : base(instance)
    {
        this.instance = instance;
        length = Pack.RoundUp((int)Grid.Ticks + 1);
        copies = Array.ConvertAll(instance.Units.CopiesOfType, units => units.Length);
        strides = new int[instance.Types.Length + 1];
        strides[0] = 1;
        for (int type = 0; type < copies.Length; type++)
            strides[type + 1] = strides[type] * (copies[type] + 1);
        table = new((long)strides[^1] * length);
        var earned = new AlignedBuffer(length);
        for (int set = 1; set < strides[^1]; set++)
        {
            if ((set & 0x3FFF) == 0)
            {
                context.Stop.ThrowIfCancellationRequested();
                context.Report("Solving exactly", (double)set / strides[^1]);
            }

            if (context.Hardware.Vectors)
                Fill<VectorPack>(set, earned);
            else
                Fill<ScalarPack>(set, earned);
        }
    }

    public override string Reason => "the optimal move";

    /// <summary>The size of the table, or infinity if this solver does not apply.</summary>
    public static double Cells(Instance instance) =>
        instance.HasPlainJobs
        && instance.Interrupt is Interrupt.Cancel or Interrupt.None
        && instance.Lattice is { } grid
            ? instance.Units.CopiesOfType.Aggregate(grid.Ticks + 8.0, (cells, units) => cells * (units.Length + 1))
            : double.PositiveInfinity;

    protected override double Value(long left) =>
        table.Span[
            (Joint.Occupied.Sum(position => Joint.Count[position] * strides[Joint.TypeOf[position]]) * length)
                + (int)left
        ];

    /// <summary>
    /// Packs run down from the last time, and the one that overhangs the start of a stage's range is finished by hand.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill<T>(int set, AlignedBuffer scratch)
        where T : struct, IPack<T>
    {
        double* best = table.Start + ((long)set * length);
        double* earned = scratch.Start;
        bool stoppable = instance.Interrupt == Interrupt.Cancel;
        for (int type = 0; type < copies.Length; type++)
        {
            if (set / strides[type] % (copies[type] + 1) == 0)
                continue;
            JobType job = instance.Jobs[type];
            double* later = best - ((long)strides[type] * length);
            scratch.Span.Clear();
            for (int stage = 0, ticks = 0; stage < job.Stages; stage++)
            {
                ticks += (int)Ticks[Joint.FirstOfType[type] + stage];
                double reward = job.Reward[stage] - job.RewardBefore(stage);
                double finishes = job.Reaches(stage) - job.Survival[stage];
                double survives = stoppable ? job.Survival[stage] : 0;
                int left = length - Pack.Lanes;
                for (; left >= ticks; left -= Pack.Lanes)
                {
                    T rest = T.Load(later + left - ticks);
                    T sum = T.Load(earned + left) + T.All(reward) + (T.All(finishes) * rest);
                    sum.Store(earned + left);
                    T.Max(T.Load(best + left), sum + (T.All(survives) * rest)).Store(best + left);
                }

                for (left += Pack.Lanes - 1; left >= ticks; left--)
                {
                    double rest = later[left - ticks];
                    double total = (earned[left] = earned[left] + reward + (finishes * rest)) + (survives * rest);
                    best[left] = double.MaxNative(best[left], total);
                }
            }
        }
    }
}
