namespace Allot.Policies.Sequences;

internal sealed record SequenceSettings(int[] Order, SequenceRules Rules, double? LeftoverPrice) : PolicySettings
{
    public const string Kind = "sequence";

    public static SequenceSettings Read(StoredPolicy stored) =>
        new(
            stored.Whole("order"),
            new(stored.Whole("firstRule"), stored["fromTimeLeft"], stored.Whole("lastStage")),
            stored.Optional("leftoverPrice")
        );

    public override Policy Build(Instance instance) =>
        Fits(instance) ? new SequencePolicy(Order, Rules, LeftoverPrice) : throw StoredPolicy.Misfit();

    public override StoredPolicy Store() =>
        new(
            Kind,
            ("order", StoredPolicy.Numbers(Order)),
            ("firstRule", StoredPolicy.Numbers(Rules.First)),
            ("fromTimeLeft", Rules.From),
            ("lastStage", StoredPolicy.Numbers(Rules.Stage)),
            ("leftoverPrice", LeftoverPrice is { } price ? [price] : [])
        );

    private bool Fits(Instance instance)
    {
        bool fits =
            Order.Length == instance.Units.Count
            && Rules.First.Length == Order.Length + 1
            && Rules.From.Length == Rules.Stage.Length;
        for (int position = 0; fits && position < Order.Length; position++)
        {
            fits =
                (uint)Order[position] < Order.Length
                && Rules.First[position] >= 0
                && Rules.First[position + 1] <= Rules.Stage.Length;
            for (int rule = Rules.First[position]; fits && rule < Rules.First[position + 1]; rule++)
                fits = Rules.Stage[rule] < instance.JobOf(Order[position]).Stages;
        }

        return fits;
    }
}
