namespace Allot.Episodes.Rules;

/// <summary>An attempt names a job and a method. A result that does not solve the job adds to what is known of it.</summary>
internal class JobRules : WorkRules
{
    public override UnitStatus Advance(ObservedState observed, in Move move, in Observation seen)
    {
        observed[move.Unit].Plays++;
        if (observed.Instance.Model.IsSolvedBy(seen.Found?.Score ?? seen.Reward))
            return UnitStatus.Gone;

        Interrupt interrupt = observed.Instance.Interrupt;
        PortfolioType job = observed.Instance.PortfolioOf(move.Unit);
        Knowledge known = observed.Jobs.Known(move.Unit);
        double age = AgeInModel(job.Table, move.Action, known.Progress(move.Action) + seen.Cost, seen.IsStopped);
        // A method that hung would hang again, so it must not come back.
        bool isUsedUp = !seen.IsStopped || (seen.IsHung && interrupt is Interrupt.Pause or Interrupt.Restart);
        known = isUsedUp ? known.Failed(move.Action, age) : known.Stopped(move.Action, age, interrupt);
        known = seen.Found is { } found
            ? known.With(known.Of(move.Action)!.Value with { Score = found.Score, Course = found.Course })
            : known;
        known = observed.Jobs.IsLastOnRecord(move.Unit, move.Action) ? known : job.Settled(known, move.Action);
        observed.Jobs.Learn(move.Unit, known);
        UnitStatus status = UnitStatus.Gone;
        for (int method = 0; method < job.Methods; method++)
        {
            if (known.IsOpen(method, interrupt))
                return UnitStatus.Waiting;
            if (known.IsOpen(method, Interrupt.Restart))
                status = UnitStatus.Shelved;
        }

        return status;
    }

    protected override Observation Read(ObservedState observed, Decision decision, RunResult complete) =>
        new(
            complete.Spent!.Value,
            complete.Reward!.Value,
            complete.Status == RunStatus.Timeout ? Ending.Stopped : Ending.Finished
        );

    protected override RunResult FillIn(ObservedState observed, Decision decision, RunResult told)
    {
        if (told.Status == RunStatus.Timeout)
        {
            return told with
            {
                Spent = told.Spent ?? decision.Limit,
                Reward = told.Reward > 0 ? throw PaidTimeout(decision) : 0,
            };
        }

        PortfolioType job = observed.Instance.PortfolioOf(decision.Unit);
        int method = decision.Move.Action;
        double cost = told.Spent
            ?? Math.Min(
                LongestWithin(job.Table, decision, observed.Jobs.Known(decision.Unit)),
                observed.Instance is { IsFitted: true, Model.IsPot: true } && decision.Progress == 0
                    ? MostExpected(job, method)
                    : double.MaxValue
            );
        bool pays = told.Status == (observed.Instance.Model.RewardsFailure ? RunStatus.Failed : RunStatus.Ok);
        return told with
        {
            Spent = cost,
            Reward = told.Reward ?? (pays ? Pay(job, method, decision.Progress + cost) : 0),
        };
    }

    /// <summary>
    /// A success pays the mean of the rewards that the job's cases give the method. It always pays something, or the job
    /// would stay open.
    /// </summary>
    protected virtual double Pay(PortfolioType job, int method, double duration)
    {
        IEnumerable<Outcome> paying = job.Cases.SelectMany(
            (row, i) =>
                job
                    .Table.Outcomes[row][method]
                    .Where(outcome => outcome.Reward > 0)
                    .Select(outcome => outcome with { Probability = outcome.Probability * job.Weights[i] })
        );
        double expected = job.Scale * RewardNear(paying, duration);
        return expected > 0 ? expected
            : job.MostReward > 0 ? job.MostReward
            : job.Scale;
    }

    /// <summary>
    /// What the model pays at this duration or, if it did not expect that one, at the nearest that pays.
    /// </summary>
    protected static double RewardNear(IEnumerable<Outcome> outcomes, double duration)
    {
        double nearest = double.PositiveInfinity;
        double mass = 0;
        double sum = 0;
        double only = 0;
        foreach (Outcome outcome in outcomes)
        {
            double distance =
                Math.Abs(outcome.Duration - duration) is var gap && gap <= Precision.Relative * duration ? 0 : gap;
            if (outcome.Probability == 0 || distance > nearest || (distance > 0 && outcome.Reward == 0))
                continue;
            if (distance < nearest)
            {
                nearest = distance;
                mass = 0;
                sum = 0;
            }
            if (outcome.Reward > 0)
            {
                only = mass == 0 || only == outcome.Reward ? outcome.Reward : 0;
                mass = mass + outcome.Probability;
                sum = sum + (outcome.Probability * outcome.Reward);
            }
        }

        return mass == 0 ? 0
            : only > 0 ? only
            : sum / mass;
    }

    /// <summary>The longest that the model lets a run take within its limit, or else that limit.</summary>
    private static double LongestWithin(CaseTable table, Decision decision, Knowledge known)
    {
        int method = decision.Move.Action;
        int last = table.StageAfter(method, (decision.Progress + decision.Limit) * Precision.Above) - 1;
        bool hasStage = last >= table.StageAfter(method, known.Age(method) * Precision.Above);
        return hasStage ? table.End[last] - decision.Progress : decision.Limit;
    }

    /// <summary>A fitted job may cost anything, and its limit may be all that a pot can spare. Nearly all its attempts end by this.</summary>
    private static double MostExpected(PortfolioType job, int method)
    {
        const double Outlasting = 0.01;
        double[] survival = new PosteriorPredictive(job, Knowledge.Nothing).Survival;
        int first = job.Table.First[method];
        int stage = Array.FindIndex(survival, first, job.Table.First[method + 1] - first, share => share <= Outlasting);
        return stage < 0 ? double.MaxValue : job.Table.End[stage];
    }

    /// <summary>Ages are those of the model's stages where they can be, so that equal knowledge is equal.</summary>
    private static double AgeInModel(CaseTable table, int method, double age, bool isStopped) =>
        table.StageOf(method, age) is >= 0 and var stage
        && (!isStopped || Math.Abs(table.End[stage] - age) <= Precision.Relative * age)
            ? table.End[stage]
            : age;
}
