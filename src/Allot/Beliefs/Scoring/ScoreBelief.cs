using Allot.Beliefs.Learning;

namespace Allot.Beliefs.Scoring;

/// <summary>
/// What is believed of jobs that keep their best. An attempt is expected to do what attempts at like jobs did, among the past jobs and
/// tonight's. That holds each method's spread of scores, how far another try differs from the last, and how a score grows with
/// its cost. Like <see cref="OnlineBelief"/>, it follows from the listed work and the results alone.
/// </summary>
internal sealed class ScoreBelief : IMethodRecord
{
    private readonly ScorePrior prior;
    private readonly IReadOnlyList<ObservedRun> observed;
    private readonly bool learns;
    private readonly Intake all;
    private readonly Intake[] ofMethod;
    private readonly Prospect prospect;

    /// <summary>By job and copy, in the order of their first attempts.</summary>
    private readonly OrderedDictionary<
        (string Name, int Copy),
        (string? Group, List<(int Method, Track Track)> Attempts)
    > seen = [];

    private Casebook tonight;
    private string?[] groupsOfTonight = [];
    private int read;
    private double highest;

    /// <summary>One that never <paramref name="learns"/> goes by the past jobs, and by each job's own attempts.</summary>
    public ScoreBelief(ScorePrior prior, IReadOnlyList<ObservedRun> observed, bool learns = true)
    {
        this.prior = prior;
        this.observed = observed;
        this.learns = learns;
        Model model = prior.Model;
        double copies = model.Jobs.Sum(job => (double)job.Count);
        all = new(model, copies, 0);
        ofMethod = Array.ConvertAll(prior.Methods, method => new Intake(model, copies, model.RunsOf(method)));
        HasFinished = Array.ConvertAll(prior.Methods, method => model.RunsOf(method) > 0 || !model.IsPot);
        prospect = new(prior.Bins.Count);
        tonight = new(prior.Bins, [], areTriesAlike: false);
        highest = prior.Past.Highest;
    }

    /// <summary>An attempt that was stopped with a score shows a useful cost too. Under a clock, where attempts may never end, none is waited for.</summary>
    public bool[] HasFinished { get; }

    /// <summary>The highest score so far. A policy counts gains as shares of it, so that the scores' scale changes no decision.</summary>
    public double Unit => highest > 0 ? highest : 1;

    public double RunsOf(int method) => ofMethod[method].Behind;

    /// <summary>Reads the runs that are new, and returns whether they have changed what is believed of all jobs.</summary>
    public bool CatchUp()
    {
        bool isNews = false;
        for (; read < observed.Count; read++)
        {
            ObservedRun run = observed[read];
            int method = prior.Methods is [""] ? 0 : Array.IndexOf(prior.Methods, run.Method);
            if (method < 0)
                continue;

            var track = Track.Of(PastRun.Of(run).AsOutcome(), prior.Bins);
            seen.TryAdd((run.Name, run.Copy), (run.Group, []));
            seen[(run.Name, run.Copy)].Attempts.Add((method, track));
            HasFinished[method] |= track.Finished || track.Score > 0;
            bool givesScale = highest == 0 && track.Score > 0;
            if (givesScale | (learns && all.Add() | ofMethod[method].Add()))
            {
                TakeIn();
                isNews = true;
            }
        }

        return isNews;
    }

    /// <summary>A job's weights over the past jobs, given its attempts.</summary>
    public double[] PastCasesOf(int job, (string, int) label) => Weighed(prior.Past, prior.WeightsOf(job), label);

    /// <summary>By method, what one more attempt at a job may add to its best. Each holds until the next is asked for.</summary>
    public Func<int, Prospect> ProspectsOf(int job, (string, int) label, Knowledge known)
    {
        string? group = prior.Model.Jobs[job].Group;
        double ofAnyJob = Constants.ScoresBesideGroup / Math.Max(1, tonight.Jobs);
        double[] ofPast = PastCasesOf(job, label);
        double[] ofTonight = Weighed(
            tonight,
            Array.ConvertAll(groupsOfTonight, other => ofAnyJob + (group is not null && other == group ? 1 : 0)),
            label
        );
        double hopeOfJob = 1.0 / (1 + (seen.GetValueOrDefault(label).Attempts?.Count ?? 0));
        return method =>
        {
            bool isFirstTry = known.TryOf(method) == 0;
            prospect.Begin(known.Best);
            prior.Past.AddTo(prospect, ofPast, method, isFirstTry, prior.Model.RunsOf(prior.Methods[method]));
            tonight.AddTo(prospect, ofTonight, method, isFirstTry, tonight.Jobs);
            prospect.Complete(prior.Hazards[method], Constants.HeadroomOfScores * Unit, hopeOfJob);
            return prospect;
        };
    }

    private double[] Weighed(Casebook book, double[] weights, (string, int) label)
    {
        foreach ((int method, Track track) in seen.GetValueOrDefault(label).Attempts ?? [])
            book.Weigh(weights, method, track);
        return weights;
    }

    /// <summary>Tonight's jobs, or an even sample of them, become cases too.</summary>
    private void TakeIn()
    {
        foreach (Intake intake in (Intake[])[all, .. ofMethod])
            intake.TakeIn(read);
        int size = Math.Min(seen.Count, Constants.MostCasesOfJob);
        var sample = Enumerable
            .Range(0, size)
            .Select(place => seen.GetAt((int)((long)place * seen.Count / size)).Value)
            .ToArray();
        Track[][] ByMethod(List<(int Method, Track Track)> attempts) =>
            [
                .. prior.Methods.Select(
                    (_, method) => attempts.Where(each => each.Method == method).Select(each => each.Track).ToArray()
                ),
            ];
        tonight = new(prior.Bins, Array.ConvertAll(sample, job => ByMethod(job.Attempts)), areTriesAlike: false);
        groupsOfTonight = Array.ConvertAll(sample, job => job.Group);
        highest = Math.Max(highest, seen.Values.Max(job => job.Attempts.Max(each => each.Track.Score)));
    }
}
