using System.Collections.Concurrent;

namespace Allot.Fitting;

/// <summary>Fits a list of work to a history: job, then similar names, then group, then pool.</summary>
internal sealed class HistoryFit
{
    private const int MostBins = 80, FewestBins = 20, RunsThatNeedNoKin = 3;
    private const double MostOutcomes = 2e6, SmallestHazard = 4e-3;
    private readonly ConcurrentDictionary<string, Tally> families = new();
    private readonly ConcurrentDictionary<(string?, double), ImmutableArray<Outcome>> ofFamily = new();
    private readonly Evidence evidence;
    private readonly Hardware hardware;
    private readonly IReadOnlyList<WorkItem> work;
    private readonly PayRates? payRates;
    private readonly double? onlyReward;

    public HistoryFit(IReadOnlyList<PastRun> runs, IReadOnlyList<WorkItem>? work, FitOptions options, Hardware hardware)
    {
        if (runs.Count == 0)
            throw new AllotException("the history is empty; it needs at least one run");
        (this.hardware, evidence) = (hardware, new Evidence(runs, options, jobs => (int)Math.Clamp(MostOutcomes / Math.Min(jobs, work?.Count ?? jobs), FewestBins, MostBins)));
        this.work = work ?? [.. evidence.Names.Select(name => new WorkItem(name))];

        double[] rewards = [.. runs.Select(run => run.Earned(options.RewardsFailure)).Where(reward => reward > 0).Distinct().Take(2)];
        onlyReward = rewards.Length < 2 ? rewards.FirstOrDefault(1) : null;
        bool someDoNotPay = runs.Any(run => run.Status != RunStatus.Timeout && !run.Pays(options.RewardsFailure));
        payRates = options.RewardsFailure || (someDoNotPay && rewards.Length > 0) ? new PayRates(evidence) : null;

        bool needsKin = this.work.Any(item => NeedsKin(evidence.Find(item.Name)));
        Constants = options.Constants ?? CrossValidation.Choose(evidence, needsKin, hardware);
        Constants = options.Constants ?? payRates?.Tune(Constants, options, hardware) ?? Constants;
    }

    public FitConstants Constants { get; }

    /// <summary>How many jobs of the work have no run of their own.</summary>
    public int Unseen => work.Count(item => evidence.Find(item.Name) is null);

    public ImmutableArray<Job> Jobs()
    {
        var jobs = new Job[work.Count];
        hardware.For(jobs.Length, (i, _) => jobs[i] = Fit(work[i]));
        return [.. jobs];
    }

    private bool NeedsKin(int? job) => job is null || evidence.Runs(job.Value).Length < RunsThatNeedNoKin;

    private Job Fit(WorkItem item)
    {
        int? job = evidence.Find(item.Name);
        string? group = item.Group ?? (job is null ? null : evidence.Groups[job.Value]), knownGroup = evidence.HasGroup(group) ? group : null;
        Tally family = families.GetOrAdd(knownGroup ?? "", _ => evidence.Family(knownGroup, Constants, true)), fitted = family;
        if (NeedsKin(job) && double.IsFinite(Constants.KinStrength))
            fitted = evidence.WithKin(family, evidence.Kin(item.Name), Constants);
        if (job is { } seen)
            fitted = new Tally(evidence.Bins, true).Add(evidence.Runs(seen), Constants.OwnWidth).Fit(fitted, Constants.OwnStrength);
        ImmutableArray<Outcome> Build() => Outcomes(fitted, payRates?.Of(job, knownGroup, Constants), item.Weight);
        ImmutableArray<Outcome> outcomes = fitted == family && job is null ? ofFamily.GetOrAdd((knownGroup, item.Weight), _ => Build()) : Build();
        return new(item.Name, outcomes) { Count = item.Count, Group = group, Command = item.Command };
    }

    /// <summary>Bins with next to no mass join a later one, which errs on the long side.</summary>
    private ImmutableArray<Outcome> Outcomes(Tally fitted, double? payRate, double weight)
    {
        var atoms = new List<Atom>();
        Atom open = default;
        double rest = 1 - fitted.Never;
        for (int bin = 0; bin < evidence.Bins.Count; bin++)
        {
            open = new(evidence.Bins.Edges[bin], open.Mass + fitted.Finished[bin], open.Paid + fitted.Paid[bin], open.Reward + fitted.Reward[bin]);
            rest -= fitted.Finished[bin];
            if (open.Mass >= SmallestHazard * (rest + open.Mass + fitted.Never + SmallestHazard) || (bin == evidence.Bins.Count - 1 && open.Mass > 1e-9))
            {
                atoms.Add(open);
                open = default;
            }
        }

        double odds = payRate is { } rate ? OddsFor(atoms, rate) : 1, mean = atoms.Sum(atom => atom.Reward) / atoms.Sum(atom => atom.Paid);
        var outcomes = new List<Outcome>();
        foreach (Atom atom in atoms)
        {
            double pays = payRate is null ? Math.Round(atom.Paid / atom.Mass) : atom.PayChance(odds);
            double reward = weight * (onlyReward ?? Digits.Round(atom.Paid > 1e-9 * atom.Mass ? atom.Reward / atom.Paid : mean > 0 ? mean : 1, 6));
            if (pays > 0)
                outcomes.Add(new(atom.Duration, reward, Digits.Round(atom.Mass * pays, 7)));
            if (pays < 1)
                outcomes.Add(new(atom.Duration, 0, Digits.Round(atom.Mass * (1 - pays), 7)));
        }

        if (fitted.Never > 1e-7)
            outcomes.Add(new(Outcome.Never, 0, Digits.Round(fitted.Never, 7)));
        return [.. outcomes];
    }

    /// <summary>The factor on every duration's odds of paying that gives the job its own rate, and keeps how paying goes with duration.</summary>
    private static double OddsFor(List<Atom> atoms, double rate)
    {
        double odds = 1, total = atoms.Sum(atom => atom.Mass);
        for (int round = 0; round < 12; round++)
        {
            double paid = 0;
            foreach (Atom atom in atoms)
                paid += atom.Mass * atom.PayChance(odds) / total;
            odds = Math.Clamp(odds * rate / (1 - rate) * (1 - paid) / paid, 1e-9, 1e9);
        }

        return odds;
    }

    private readonly record struct Atom(double Duration, double Mass, double Paid, double Reward)
    {
        public double PayChance(double odds)
        {
            double chance = Math.Clamp(Paid / Mass, 1e-3, 1 - 1e-3);
            return odds * chance / (1 - chance + (odds * chance));
        }
    }
}
