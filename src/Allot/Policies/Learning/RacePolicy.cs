using Allot.Beliefs.Curves;

namespace Allot.Policies.Learning;

/// <summary>Gives many trials a first step, and then follows a <see cref="Race"/>.</summary>
internal sealed class RacePolicy : Policy
{
    public override PolicySettings Settings => throw new NotSupportedException("A plan stores only that it learns.");

    public override Controller NewController(ObservedState observed) =>
        new Racing(observed, observed.Instance.RacedArm!);

    private sealed class Racing(ObservedState observed, MarkovArmType arm) : Controller(observed)
    {
        private readonly Race race = new(arm.Race!, arm.Rungs, observed.Instance.Exploits);

        /// <summary>By unit. A trial of an earlier plan has a standing before this episode touches it.</summary>
        private readonly Standing?[] standingOf = new Standing?[observed.Instance.Units.Count];
        private readonly Standing?[] ready = new Standing?[observed.Instance.Units.Count];

        /// <summary>The trials that have had a first step, and how many should, over the whole campaign.</summary>
        private int started;
        private int breadth;

        private Study Study => Observed.Study!;

        public override void Reset(ulong seed)
        {
            for (int unit = 0; unit < standingOf.Length; unit++)
                standingOf[unit] = Study[Observed.LabelOf(unit)];

            started = Study.Standings.Trials.Count;
            breadth = race.Breadth(
                Study.Standings.Trials.Sum(trial => arm.Rungs[trial.Rung]) + (Instance.Workers * Instance.Budget)
            );
        }

        public override Move Choose()
        {
            int fresh = -1;
            for (int unit = ready.Length - 1; unit >= 0; unit--)
            {
                bool canGoOn =
                    Observed[unit].IsReady
                    && Observed.Fits(unit)
                    && !((MarkovArmType)Instance.ArmOf(unit)).IsLast(Observed[unit].State);
                ready[unit] = canGoOn ? standingOf[unit] : null;
                fresh = canGoOn && standingOf[unit] is null ? unit : fresh;
            }

            if (fresh >= 0 && started < breadth)
                return Observed.Play(fresh, "a first look at a new trial");

            return race.Choose(Study.Standings, ready, fresh >= 0, Observed.Left, Instance.Workers) switch
            {
                Race.NoTrial => Move.None,
                Race.NewTrial => Observed.Play(fresh, "a new trial promises more than any that has started"),
                var unit => Observed.Play(unit, "the most likely to pass the best so far"),
            };
        }

        public override void Beginning(in Move move) => started += standingOf[move.Unit] is null ? 1 : 0;

        public override void Ended(in Move move, in Observation seen) =>
            standingOf[move.Unit] = Study[Observed.LabelOf(move.Unit)];
    }
}
