namespace Allot.Episodes;

/// <summary>Completes what a user tells from the model, and turns it into an observation.</summary>
internal static class ResultReader
{
    /// <summary>
    /// The result with its duration, reward and state filled in. Completing it again changes nothing.
    /// </summary>
    public static RunResult Complete(ObservedState observed, Decision decision, RunResult told)
    {
        Instance instance = observed.Instance;
        if (told.Duration is { } duration && !(duration >= 0 && double.IsFinite(duration)))
        {
            throw new AllotException(
                FormattableString.Invariant($"id {decision.Id}: the duration {duration} must be a number from 0 up")
            );
        }
        if (told.Reward is { } reward && reward is not (>= 0 and <= Limits.Reward))
        {
            throw new AllotException(
                FormattableString.Invariant(
                    $"id {decision.Id}: the reward {reward} must be from 0 to {Limits.Reward:0e0}"
                )
            );
        }

        WorkType type = instance.TypeOf(decision.Unit);
        if (decision.Action == DecisionKind.Exploit)
        {
            return told with
            {
                Duration = 0,
                Reward = told.Reward
                    ?? (
                        told.Status == RunStatus.Ok
                            ? instance.ArmOf(decision.Unit).Exploit(decision.Before.State, decision.Before.Plays)
                            : 0
                    ),
            };
        }
        if (told.Metric is not null && type is not MarkovArmType { Metric: not MetricGoal.None })
        {
            throw new AllotException(
                $"id {decision.Id}: '{decision.Name}' is not a learning curve, so it takes no value; "
                    + $"tell its reward or state instead"
            );
        }
        if (told.State is not null && type is not MarkovArmType)
        {
            throw new AllotException(
                $"id {decision.Id}: '{decision.Name}' has no named states; tell only its status, duration and reward"
            );
        }
        return type switch
        {
            PortfolioType job => CompleteAttempt(job, decision, told),
            JobType job => CompleteJob(instance, job, decision, told),
            BernoulliArmType beta => CompleteTrials(beta, decision, told),
            _ => CompletePlay(observed, (MarkovArmType)type, decision, told),
        };
    }

    public static Observation Observe(Instance instance, Decision decision, RunResult complete)
    {
        double duration = complete.Duration!.Value;
        double reward = complete.Reward!.Value;
        bool stopped = complete.Status == RunStatus.Timeout;
        return instance.TypeOf(decision.Unit) switch
        {
            MarkovArmType chain => new(
                duration,
                reward,
                complete.State is null ? DecisionProcess.Gone : chain.Find(complete.State)!.Value,
                BestLoss(chain, decision, complete)
            ),
            _ when stopped => new(duration, 0, Observation.Stopped),
            BernoulliArmType beta => new(duration, beta.Exploits ? 0 : reward, decision.Before.State + (int)reward),
            _ => new(duration, reward, DecisionProcess.Gone),
        };
    }

    private static RunResult CompleteJob(Instance instance, JobType job, Decision decision, RunResult told)
    {
        if (told.Status == RunStatus.Timeout)
        {
            return told with
            {
                Duration = told.Duration ?? decision.Limit,
                Reward = told.Reward > 0 ? throw PaidTimeout(decision) : 0,
            };
        }
        double progress = decision.Progress;
        int last = job.StagesWithin((progress + decision.Limit) * Precision.Above) - 1;
        double duration = told.Duration ?? (last >= decision.Before.State ? job.End[last] - progress : decision.Limit);
        bool pays = told.Status == (instance.Model.RewardsFailure ? RunStatus.Failed : RunStatus.Ok);
        return told with
        {
            Duration = duration,
            Reward = told.Reward ?? (pays ? RewardNear(job.Outcomes, progress + duration) : 0),
        };
    }

    /// <summary>A success pays the mean of the rewards that the job's cases give the method.</summary>
    private static RunResult CompleteAttempt(PortfolioType job, Decision decision, RunResult told)
    {
        if (told.Status == RunStatus.Timeout)
        {
            return told with
            {
                Duration = told.Duration ?? decision.Limit,
                Reward = told.Reward > 0 ? throw PaidTimeout(decision) : 0,
            };
        }

        int method = decision.Move.Action;
        int last = job.Table.StageAfter(method, (decision.Progress + decision.Limit) * Precision.Above) - 1;
        bool hasStage = last >= job.Table.First[method] && job.Table.End[last] >= decision.Progress;
        double duration = told.Duration ?? (hasStage ? job.Table.End[last] - decision.Progress : decision.Limit);
        if (told.Reward is not null || told.Status == RunStatus.Failed)
            return told with { Duration = duration, Reward = told.Reward ?? 0 };

        IEnumerable<Outcome> outcomes = job.Cases.SelectMany(
            (row, i) =>
                job
                    .Table.Outcomes[row][method]
                    .Select(outcome => outcome with { Probability = outcome.Probability * job.Weights[i] })
        );
        double expected =
            job.Scale * RewardNear(outcomes.Where(outcome => outcome.Reward > 0), decision.Progress + duration);
        return told with
        {
            Duration = duration,
            Reward =
                expected > 0 ? expected
                : job.MostReward > 0 ? job.MostReward
                : job.Scale,
        };
    }

    /// <summary>
    /// What the model pays at this duration or, if it did not expect that one, at the nearest that pays.
    /// </summary>
    private static double RewardNear(IEnumerable<Outcome> outcomes, double duration)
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

    private static RunResult CompleteTrials(BernoulliArmType arm, Decision decision, RunResult told)
    {
        if (told.Reward is null && told.Status == RunStatus.Ok && arm.Batch > 1)
        {
            throw new AllotException(
                $"id {decision.Id}: a play of '{decision.Name}' is {arm.Batch} trials; "
                    + $"give the number of successes as the reward"
            );
        }
        double successes = told.Reward ?? (told.Status == RunStatus.Ok ? 1 : 0);
        if (successes > arm.Batch || successes != Math.Floor(successes))
        {
            throw new AllotException(
                $"id {decision.Id}: the reward of '{decision.Name}' counts successes, so it must be a "
                    + $"whole number from 0 to {arm.Batch}"
            );
        }
        return told with
        {
            Duration = told.Duration ?? arm.Batch,
            Reward = told.Status == RunStatus.Timeout && successes > 0 ? throw PaidTimeout(decision) : successes,
        };
    }

    private static RunResult CompletePlay(ObservedState observed, MarkovArmType arm, Decision decision, RunResult told)
    {
        ArmAction from = arm.States[decision.Before.State].Plays[decision.Move.Action];
        string? state = told.State;
        if (state is not null && arm.Find(state) is null)
        {
            throw new AllotException(
                $"id {decision.Id}: '{decision.Name}' has no state '{state}'"
                    + $"{Spelling.Hint(state, arm.States.Select(known => known.Name))}"
            );
        }
        if (state is null && BestLoss(arm, decision, told) is { } loss)
        {
            int next = observed.StateForLoss(decision.Unit, loss, hasEnded: told.Status != RunStatus.Ok);
            state = next >= 0 ? arm.States[next].Name : null;
        }
        else if (state is null && told.Status == RunStatus.Ok && !from.Next.IsDefaultOrEmpty)
        {
            string[] possible = [.. from.Next.Where(move => move.Probability > 0).Select(move => move.State)];
            state =
                possible.Length == 1 && arm.Metric == MetricGoal.None
                    ? possible[0]
                    : throw new AllotException(
                        arm.Metric == MetricGoal.None
                            ? $"id {decision.Id}: say which state '{decision.Name}' moved to: "
                                + $"{string.Join(", ", possible.Take(12))}"
                            : $"id {decision.Id}: give the best value that '{decision.Name}' reached in these steps"
                    );
        }

        return told with
        {
            Duration = told.Duration ?? from.Duration,
            Reward = told.Reward ?? (told.Status == RunStatus.Ok ? from.Reward : 0),
            State = state,
        };
    }

    private static double? BestLoss(MarkovArmType arm, Decision decision, RunResult told) =>
        told.Metric is { } metric ? Math.Min(arm.Loss(metric), decision.Before.Loss ?? double.PositiveInfinity) : null;

    private static AllotException PaidTimeout(Decision decision) =>
        new($"id {decision.Id}: a run that timed out earns nothing; leave out the reward, or tell it as ok");
}
