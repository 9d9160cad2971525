namespace Allot.Policies.Exact;

/// <summary>
/// The optimum for a few Bernoulli arms, by backward induction over dense layers. Only two layers of values are kept,
/// and a bit for each state and further arm. Where only low counts of successes are followed, it gives a bound.
/// </summary>
internal sealed class BetaLayerSolver : Policy
{
    /// <summary>About 400 MB of choices: two arms and 500 plays.</summary>
    private const double MostChoiceBits = 3.2e9;

    /// <summary>Two layers of 400 MB.</summary>
    private const long MostLayerCells = 50_000_000;

    private readonly BetaArms arms;
    private readonly (BetaLayer Layer, byte[][]? Choices)[] solved;

    /// <summary>Throws <see cref="OperationCanceledException"/> if stopped.</summary>
    public BetaLayerSolver(BetaArms arms, SolveContext context)
    {
        this.arms = arms;
        solved = new (BetaLayer, byte[][]?)[arms.IsWhole ? arms.Plays : 0];
        var fillers = new BetaBlockFiller?[context.Hardware.Threads];
        double[] later = [];
        double[] values = [];
        BetaLayer? next = null;
        for (int plays = arms.Plays; plays >= 0; plays--)
        {
            context.Report(
                arms.IsWhole ? "Solving exactly" : "Tightening the bound",
                1 - Math.Pow((plays + 1.0) / (arms.Plays + 1), 2 * arms.Count)
            );
            var layer = new BetaLayer(arms, plays);

            // A row may read a pack past its end.
            values = values.Length < layer.Size + Pack.Lanes ? new double[layer.Size + Pack.Lanes] : values;
            byte[][]? choices =
                arms.IsWhole && next is not null
                    ? [.. arms.Units.Skip(1).Select(_ => new byte[layer.Size / Pack.Lanes])]
                    : null;
            context.Hardware.For(layer.Blocks.Count, (block, thread) =>
            {
                context.Stop.ThrowIfCancellationRequested();
                (fillers[thread] ??= new(arms)).Fill(layer.Blocks[block], layer, values, next, later, choices);
            });
            if (choices is not null)
                solved[plays] = (layer, choices);
            (later, values) = (values, later);
            next = layer;
        }

        Value = later[0];
    }

    /// <summary>No strategy can expect more.</summary>
    public double Value { get; }

    public override double? ExactValue => Value;

    public override PolicySettings Settings => new ExactSettings(States: null);

    /// <summary>The states of the whole solve; infinite if it does not apply or would not fit in memory.</summary>
    public static double Cells(Instance instance) =>
        BetaArms.Applies(instance)
        && new BetaArms(instance) is var arms
        && HasRoom(arms)
        && arms.Cells is var cells
        && cells * (arms.Count - 1) <= MostChoiceBits
            ? cells
            : double.PositiveInfinity;

    public static bool HasRoom(BetaArms arms) => new BetaLayer(arms, arms.Plays).Size <= MostLayerCells;

    public override Controller NewController(ObservedState observed) => new Lookup(observed, this);

    private sealed class Lookup(ObservedState observed, BetaLayerSolver solver) : Controller(observed)
    {
        private readonly int[] units = solver.arms.Units;

        public override Move Choose()
        {
            if (!Observed.Arms.Fits(0))
                return Move.None;

            Span<int> plays = stackalloc int[units.Length];
            int total = 0;
            for (int arm = 0; arm < units.Length; arm++)
                total += plays[arm] = Observed[units[arm]].Plays;
            if (total >= solver.solved.Length)
            {
                return Observed.Arms.Play(
                    units.MaxBy(unit =>
                        ((BernoulliArmType)Instance.ArmOf(unit)).Mean(Observed[unit].State, Observed[unit].Plays)
                    ),
                    "the highest mean"
                );
            }

            (BetaLayer layer, byte[][]? choices) = solver.solved[total];
            Span<long> strides = stackalloc long[units.Length];
            Span<int> places = stackalloc int[units.Length];
            long at = layer.Locate(plays, strides, places);
            for (int arm = 0; arm < units.Length; arm++)
                at += Observed[units[arm]].State * strides[arm];

            int best = units.Length - 1;
            while (best > 0 && ((choices![best - 1][at / Pack.Lanes] >> (int)(at % Pack.Lanes)) & 1) == 0)
                best--;
            return Observed.Arms.Play(units[places.IndexOf(best)], "the optimal move");
        }
    }
}
