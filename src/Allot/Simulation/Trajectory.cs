using Allot.Simulation.Kinds;

namespace Allot.Simulation;

/// <summary>One attempt of a <see cref="Trajectory"/>.</summary>
/// <param name="Move">What the policy chose.</param>
/// <param name="Turn">How many attempts the job had had.</param>
/// <param name="Start">The budget that was gone when it began.</param>
/// <param name="Cutoff">Its limit with any progress from before. Infinite if it had all that was left.</param>
/// <param name="Seen">How it ended.</param>
/// <param name="IsAlone">Whether it paid where no other method would have within the same cutoff.</param>
internal readonly record struct TrajectoryStep(
    Move Move,
    int Turn,
    double Start,
    double Cutoff,
    Observation Seen,
    bool IsAlone
)
{
    /// <summary>How much more than expected it earned and cost.</summary>
    public (double Reward, double Cost) Surprise { get; init; }
}

/// <summary>One simulated run of a policy for jobs, with every attempt kept.</summary>
internal sealed class Trajectory : World
{
    /// <summary>The odds of an attempt are summed over its job's cases, so many in the time of a policy's step.</summary>
    private const double CasesPerStep = 6;

    private readonly JobSampler luck;

    public Trajectory(Scenario scenario, ulong seed, ulong choices)
    {
        (Policy policy, Instance instance, Instance world) = Scenario = scenario;
        luck = new(world, variate: null, rare: null);
        luck.Begin(seed);

        Reward = new Driver(instance, policy, Continuation.None).Run(this, choices);
        double CasesOf(TrajectoryStep attempt) =>
            instance.TypeOf(attempt.Move.Unit) is PortfolioType job ? job.Cases.Length : 0;
        double ofOdds = Attempts.Sum(CasesOf) / CasesPerStep;
        Work = (instance.Units.Count * policy.SetUpCost) + ((1 + Attempts.Count) * policy.StepCost) + ofOdds;
    }

    public Scenario Scenario { get; }

    public List<TrajectoryStep> Attempts { get; } = [];

    public double Reward { get; }

    /// <summary>In a policy's steps.</summary>
    public double Work { get; }

    /// <summary>A run whose policy makes the choices of a real episode with this seed.</summary>
    public static Trajectory OfChoices(Instance instance, Policy policy, ulong seed) =>
        new(new(policy, instance, instance), Draws.Mix(Draws.Mix(seed, (int)RunStream.Value), 0), seed);

    public override Observation Play(ObservedState observed, in Move move)
    {
        Observation seen = luck.Draw(observed, move);
        double whole = observed.Jobs.Progress(move) + move.Limit;
        int methods = observed.Instance.MethodsOf(move.Unit);
        bool isAlone = observed.Instance.Model.IsSolvedBy(seen.Reward) && seen.Found is null;
        for (int other = 0; isAlone && other < methods; other++)
        {
            isAlone =
                other == move.Action
                || luck.OutcomeOf(move.Unit, other) is var outcome && (outcome.Reward == 0 || outcome.Duration > whole);
        }

        double cutoff = move.Limit < observed.Remaining ? whole : double.PositiveInfinity;
        Attempts.Add(
            new(move, observed[move.Unit].Plays, observed.Now, cutoff, seen, isAlone)
            {
                Surprise = luck.Surprise(observed, move, seen),
            }
        );
        return seen;
    }
}
