using Allot.Beliefs.Learning;
using Allot.Policies.Methods;

namespace Allot.Policies.Learning;

/// <summary>
/// Follows what a <see cref="Learner"/> believes, with a <see cref="RateController"/>. Nothing is ever thought
/// hopeless, so time that better work does not need goes to longer limits and to jobs that were stopped. The fitted
/// model is its whole prior, and it shares time among methods as the <paramref name="planned"/> policy does.
/// </summary>
internal sealed class LearningPolicy(Policy? planned = null) : Policy
{
    /// <summary>However much is learned, no stage is sure to end a run.</summary>
    private const double MostHazard = 0.95;

    public override PolicySettings Settings => throw new NotSupportedException("A plan stores only that it learns.");

    public override bool SharesPot => true;

    public override Controller NewController(ObservedState observed) =>
        new FromBeliefs(observed, (planned as MethodPolicy)?.Blend ?? BlendFor(observed.Instance));

    /// <summary>Where a stopped job is gone and has no other method, the filling price alone sets its cutoff.</summary>
    private static double BlendFor(Instance instance) =>
        instance.HasMethods || instance.Interrupt is Interrupt.Pause or Interrupt.Restart ? MethodPolicy.UsualBlend : 0;

    private static double MostReward(Instance instance) =>
        instance.HasMethods
            ? Math.Max(1, instance.Portfolios.Max(job => job.MostReward))
            : instance.Jobs.Max(job => job.Outcomes.Max(outcome => outcome.Reward));

    private sealed class FromBeliefs(ObservedState observed, double blend)
        : RateController(observed, blend, MostReward(observed.Instance))
    {
        private readonly List<PriorStage> stages = [];
        private readonly OutlookBuilder builder = new();
        private Learner? learner;

        public override void Reset(ulong seed) => learner = new(Observed);

        public override Move Choose()
        {
            if (learner!.CatchUp() is { } changed)
                Array.ForEach(changed, Offer);
            else
                Refresh();
            return base.Choose() is { Exists: true } move ? move : LastChance();
        }

        public override void Ended(in Move move, in Observation seen) => learner!.Touch(move.Unit);

        protected override Outlook OutlookOf(int unit)
        {
            (PriorRuns prior, Correction correction) = learner!.BeliefOf(unit);

            for (int method = 0; method < prior.Methods && prior.Prize > 0; method++)
            {
                if (prior.Known.IsOpen(method, Instance.Interrupt))
                    AddOptions(prior, correction, method);
            }

            return builder.Build();
        }

        private void AddOptions(PriorRuns prior, Correction correction, int method)
        {
            double progress = prior.Known.Progress(method);
            prior.Stages(method, Instance.Budget, stages);
            Span<double> ends = stackalloc double[stages.Count];
            Span<double> survival = stackalloc double[stages.Count];
            Span<double> rewards = stackalloc double[stages.Count];
            double running = 1;
            for (int i = 0; i < ends.Length; i++)
            {
                PriorStage stage = stages[i];
                double hazard = Math.Min(
                    MostHazard,
                    stage.Hazard * correction.Hazard(method, Exposure.BinOf(stage.End, Instance.Deadline))
                );
                ends[i] = stage.End;
                rewards[i] = running * hazard * Math.Min(prior.Prize, stage.Pay * correction.Pay(method));
                survival[i] = running *= 1 - hazard;
            }

            builder.Add(
                new(ends, survival, rewards),
                method,
                progress,
                Instance.Interrupt == Interrupt.None ? Instance.Budget : null
            );
        }

        /// <summary>
        /// When no cutoff fits any more, the time that is left goes to the attempt that it would bring closest to one.
        /// </summary>
        private Move LastChance()
        {
            Move best = Move.None;
            double shortest = double.PositiveInfinity;
            for (
                int unit = 0;
                unit < Instance.Units.Count && Observed.Remaining > Instance.Tolerance && !Instance.Model.IsPot;
                unit++
            )
            {
                if (Shortest(unit) is not { } option || option.Limit >= shortest)
                    continue;
                Knowledge known = Observed.Known(unit);
                if (known.Progress(option.Method) + Observed.Remaining <= known.Age(option.Method) * Precision.Above)
                    continue;
                shortest = option.Limit;
                best = new(unit, Observed.Remaining, "nothing else fits in the time that is left")
                {
                    Action = option.Method,
                };
            }

            return best;
        }
    }
}
