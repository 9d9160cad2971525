namespace Allot.Beliefs.Learning;

/// <summary>
/// A <see cref="Belief"/> written as a model, in which tonight's results stand beside the history's runs. A new plan then
/// values and bounds what is believed now.
/// </summary>
internal sealed class LearnedModel
{
    private const int KeptDigits = 9;

    private readonly Instance instance;
    private readonly Belief belief;
    private readonly int observedRuns;
    private readonly ILookup<string, ObservedRun> lessonsOfGroup;
    private readonly Dictionary<string, (int Jobs, Dictionary<int, double> Cases)> casesOfGroup = [];

    public LearnedModel(ObservedState observed)
    {
        instance = observed.Instance;
        belief = new(observed, new());
        belief.CatchUp();
        observedRuns = belief.ObservedRuns.Count();
        lessonsOfGroup = belief.ObservedRuns.ToLookup(observedRun => observedRun.Job.Group ?? "");
    }

    /// <summary>Jobs share their cases, so these take in what all jobs have shown of each method.</summary>
    public ImmutableArray<JobCase> Cases()
    {
        string[] methods = instance.Model.Methods;
        MethodOutcomes Learned(MethodOutcomes own) =>
            own with
            {
                Outcomes = Corrected(own.Outcomes, belief.Common, Array.IndexOf(methods, own.Name)),
            };
        return observedRuns == 0
            ? instance.Model.Cases
            : [.. instance.Model.Cases.Select(each => each with { Methods = [.. each.Methods.Select(Learned)] })];
    }

    /// <summary>The methods that neither the history nor a result has shown.</summary>
    public ImmutableArray<string> Untested()
    {
        Model model = instance.Model;
        string[] methods = model.Methods;
        IEnumerable<string> unseen = model.PastRuns == 0 && observedRuns > 0 ? methods : model.Untested;
        return
        [
            .. unseen.Except(
                belief
                    .ObservedRuns.Where(observedRun => !observedRun.Job.Cases.IsEmpty)
                    .Select(observedRun => methods[observedRun.Method])
            ),
        ];
    }

    /// <summary>The job that a unit is a copy of, as it would be believed to be if it had not been tried.</summary>
    public Job JobOf(int unit)
    {
        Job job = instance.JobAt(unit);
        if (observedRuns == 0)
            return job;

        Support support = job.SupportOrUsual;
        job = job with
        {
            Evidence = job.Evidence + observedRuns,
            Support = support with { Group = support.Group + lessonsOfGroup[job.Group ?? ""].Count() },
        };
        return job.Cases.IsDefaultOrEmpty
            ? job with
            {
                Outcomes = Corrected(job.Outcomes, belief.Of(unit).Correction, 0),
            }
            : job with
            {
                Cases = Reweighted(instance.PortfolioOf(unit), job.Group, 1 + support.Group),
            };
    }

    /// <summary>How likely each case is for a job, given all its attempts up to this one.</summary>
    private static double[] CasesAfter(ObservedRun observedRun, PortfolioType job, double[] speed)
    {
        Knowledge known = observedRun.Before;
        if (observedRun.Seen.Reward == 0)
        {
            known = observedRun.Finished
                ? known.Failed(observedRun.Method, observedRun.To)
                : known.Stopped(observedRun.Method, observedRun.To, Interrupt.Cancel);
        }

        double[] cases = job.CasesGiven(known.Unscaled(speed));
        if (
            observedRun.Seen.Reward == 0
            || job.Table.StageOf(observedRun.Method, observedRun.To / speed[observedRun.Method])
                is not (>= 0 and var stage)
        )
        {
            return cases;
        }

        double[] paid = [.. cases.Select((chance, i) => chance * job.Table.Reward[job.Cases[i]][stage])];
        double total = paid.Sum();
        return total > 0 ? Array.ConvertAll(paid, chance => chance / total) : cases;
    }

    /// <summary>Each job of the group that was tried tonight counts as one more past job, spread over its likely cases.</summary>
    private ImmutableArray<CaseWeight> Reweighted(PortfolioType job, string? group, double pastJobs)
    {
        (int tried, Dictionary<int, double> shown) = group is null ? (0, []) : CasesOfGroup(group);
        Dictionary<int, double> weights = new(shown);
        for (int i = 0; i < job.Cases.Length; i++)
            weights[job.Cases[i]] = weights.GetValueOrDefault(job.Cases[i]) + (pastJobs * job.Weights[i]);
        return
        [
            .. weights.Select(each => new CaseWeight(
                instance.Model.Cases[each.Key].Name,
                Digits.Round(each.Value / (pastJobs + tried), KeptDigits)
            )),
        ];
    }

    private (int Jobs, Dictionary<int, double> Cases) CasesOfGroup(string group)
    {
        if (casesOfGroup.TryGetValue(group, out var known))
            return known;

        Dictionary<int, double> shown = [];
        ObservedRun[] latest =
        [
            .. lessonsOfGroup[group]
                .Where(observedRun => !observedRun.Job.Cases.IsDefaultOrEmpty)
                .Reverse()
                .DistinctBy(observedRun => observedRun.Name),
        ];
        foreach (ObservedRun observedRun in latest)
        {
            var job = (PortfolioType)observedRun.Type;
            foreach ((int row, double chance) in job.Cases.Zip(CasesAfter(observedRun, job, belief.Speed)))
                shown[row] = shown.GetValueOrDefault(row) + chance;
        }

        return casesOfGroup[group] = (latest.Length, shown);
    }

    /// <summary>The outcomes at the learned speed, with each duration's hazard and chance of paying corrected.</summary>
    private ImmutableArray<Outcome> Corrected(ImmutableArray<Outcome> outcomes, Correction correction, int method)
    {
        List<Outcome> corrected = [];
        double reached = outcomes.Sum(outcome => outcome.Probability);
        double running = 1;
        IEnumerable<Outcome> finite = outcomes.Where(outcome =>
            outcome is { Duration: < Outcome.Never, Probability: > 0 }
        );
        foreach (
            IGrouping<double, Outcome> stage in finite.GroupBy(outcome => outcome.Duration).OrderBy(stage => stage.Key)
        )
        {
            double end = Digits.Round(belief.Speed[method] * stage.Key, KeptDigits);
            double mass = stage.Sum(outcome => outcome.Probability);
            double factor = correction.Hazard(method, Exposure.BinOf(end, instance.Deadline));

            // As a power of the chance of going on, a factor cannot take a hazard past 1.
            double ends = running * (1 - Math.Pow(Math.Max(0, 1 - (mass / Math.Max(mass, reached))), factor));
            double paid = stage.Sum(outcome => outcome.Reward > 0 ? outcome.Probability : 0);
            double pays = Math.Min(1, correction.Pay(method) * paid / mass);
            corrected.AddRange(
                stage
                    .Where(outcome => outcome.Reward > 0)
                    .Select(outcome => new Outcome(end, outcome.Reward, ends * pays * outcome.Probability / paid))
            );
            corrected.Add(new(end, 0, ends * (1 - pays)));
            reached -= mass;
            running -= ends;
        }

        corrected.Add(new(Outcome.Never, 0, running));
        return
        [
            .. corrected
                .Where(outcome => outcome.Probability > 0)
                .Select(outcome => outcome with { Probability = Digits.Round(outcome.Probability, KeptDigits) }),
        ];
    }
}
