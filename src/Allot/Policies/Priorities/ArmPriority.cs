using Allot.Policies.Arms;

namespace Allot.Policies.Priorities;

/// <summary>Ranks Markov arms by the logarithm of their index, so that a bias multiplies it.</summary>
internal sealed class ArmPriority : PriorityRule
{
    private readonly Instance instance;
    private readonly ArmIndexPolicy indexes;
    private readonly int[] firstClass;

    public ArmPriority(Instance instance, ArmIndexPolicy indexes)
    {
        this.instance = instance;
        this.indexes = indexes;
        firstClass = new int[instance.Types.Length + 1];
        foreach ((int type, MarkovArmType arm) in instance.MarkovArms.Index())
            firstClass[type + 1] = firstClass[type] + arm.States.Length;
    }

    public override int Classes => firstClass[^1];

    public override void Prepare(WorkAllowance allowance) => indexes.Prepare(allowance);

    public override int ClassOf(ObservedState observed, int unit) =>
        firstClass[instance.Units.Type[unit]] + observed[unit].State;

    public override double Score(ObservedState observed, int unit, int tick) => Math.Log(indexes.Index(observed, unit));

    public override Move MoveFor(ObservedState observed, int unit) => indexes.MoveFor(observed, unit, rival: 0);
}
