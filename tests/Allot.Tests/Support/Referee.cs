namespace Allot.Tests.Support;

/// <summary>
/// Plays a plan through its public ask and tell, keeping its own clock and score and checking every decision against
/// the rules. Results are told only once their time has come, so a policy that needed the future could not score. Under
/// a pot it keeps the account as well, and an attempt takes as long as it costs.
/// </summary>
internal sealed class Referee(Plan plan, Func<double[], int> draw)
{
    private readonly Model model = plan.Model;
    private readonly Dictionary<(string, int), Unit> units = [];
    private readonly List<(int Worker, int Id, double End, RunResult Result, Unit Unit, double Reward)> running = [];
    private double now;
    private double spent;
    private double reward;
    private int exploits;

    /// <summary>The plan's expected reward, over every way in which the draws can fall.</summary>
    public static double Expected(Plan plan)
    {
        var path = new List<(int Choice, int Of)>();
        for (double total = 0; ; )
        {
            int depth = 0;
            double chance = 1.0;
            double reward = new Referee(plan, chances =>
            {
                if (depth == path.Count)
                    path.Add((0, chances.Length));
                chance *= chances[path[depth].Choice];
                return path[depth++].Choice;
            }).Play();
            total += chance * reward;
            while (path.Count > 0 && path[^1].Choice == path[^1].Of - 1)
                path.RemoveAt(path.Count - 1);
            if (path.Count == 0)
                return total;
            path[^1] = (path[^1].Choice + 1, path[^1].Of);
        }
    }

    public static Func<double[], int> Seeded(int seed)
    {
        var random = new Random(seed);
        return chances =>
        {
            double rest = random.NextDouble();
            return Math.Max(0, Array.FindIndex(chances, chance => (rest -= chance) < 0));
        };
    }

    public static ArmAction PlayOf(ArmState state, int action) =>
        state.Actions.IsEmpty
            ? new("")
            {
                Reward = state.Reward,
                Duration = state.Duration,
                Next = state.Next,
            }
            : state.Actions[action];

    public List<string> Log { get; } = [];

    /// <summary>The budget that is gone: the time on the clock, or all that has been taken from a pot.</summary>
    private double Gone => model.IsPot ? spent : now;

    public double Play(long? seed = null)
    {
        if (seed is null)
        {
            var campaign = new Campaign(plan);
            return Play(campaign.Next, campaign.Tell, () => campaign.Reward);
        }
        Episode episode = plan.Start(seed);
        return Play(episode.Next, episode.Tell, () => episode.Reward);
    }

    public double Play(Func<int, Decision> next, Action<int, RunResult> tell, Func<double> claimed)
    {
        while (true)
        {
            for (int worker = 0; worker < model.Workers; worker++)
            {
                if (running.TrueForAll(run => run.Worker != worker) && next(worker) is { Id: > 0 } decision)
                    Start(worker, decision);
            }

            if (running.Count == 0)
                break;
            now = running.Min(run => run.End);
            foreach (var run in running.FindAll(run => run.End <= now + 1e-13))
            {
                running.Remove(run);
                run.Unit.Busy = false;
                reward += run.Reward;
                spent += run.Result.Duration!.Value;
                tell(run.Id, run.Result);
            }
        }

        Assert.Equal(DecisionKind.Done, next(0).Action);
        Assert.Equal(reward, claimed(), 1e-10 * reward);
        return reward;
    }

    private void Start(int worker, Decision decision)
    {
        Log.Add($"{decision.Action} {decision.Name} {decision.Copy} {decision.Method} {decision.Limit}");
        Unit unit = units.TryGetValue((decision.Name, decision.Copy), out Unit? seen)
            ? seen
            : units[(decision.Name, decision.Copy)] = new();
        Assert.False(unit.Busy || unit.Gone, "the unit is not free");
        double promised = model.IsPot ? units.Values.Sum(other => other.Busy ? other.Limit : 0) : 0;
        Assert.True(Gone + promised + decision.Limit <= model.Budget + 1e-9, "the limit overruns the budget");
        unit.Busy = true;
        unit.Limit = decision.Limit;
        (RunResult result, double earned) = model.Jobs.IsEmpty
            ? PlayArm(model.Arms.First(arm => arm.Name == decision.Name), unit, decision)
            : RunJob(model.Jobs.First(job => job.Name == decision.Name), unit, decision);
        running.Add((worker, decision.Id, now + result.Duration!.Value, result, unit, earned));
    }

    private (RunResult, double) RunJob(Job job, Unit unit, Decision decision)
    {
        Assert.InRange(decision.Copy, 1, job.Count);
        Assert.True(
            model.Interrupt != Interrupt.None || Gone + decision.Limit >= model.Budget - 1e-9,
            "it stops a job that cannot be stopped"
        );
        (double Chance, Outcome[][] Methods)[] cases = MethodBruteForce.CasesOf(model, job);
        unit.Case ??= cases[cases.Length == 1 ? 0 : draw([.. cases.Select(each => each.Chance)])].Methods;
        string[] copies = MethodBruteForce.CopiesOf(model, job);
        int method = Array.IndexOf(copies, decision.Method ?? "") + decision.Try - 1;
        Assert.Equal(decision.Method ?? "", copies[method]);
        Assert.NotEmpty(unit.Case[method]);
        Assert.DoesNotContain(method, unit.UsedUp);
        if (!unit.Outcomes.TryGetValue(method, out Outcome outcome))
        {
            unit.Outcomes[method] = outcome = unit.Case[method][
                draw([.. unit.Case[method].Select(each => each.Probability)])
            ];
        }

        double progress = unit.Progress.GetValueOrDefault(method);
        bool finishes = outcome.Duration - progress <= decision.Limit + 1e-12;
        unit.Gone = finishes && outcome.Reward > 0;
        unit.Progress[method] = model.Interrupt == Interrupt.Pause ? progress + decision.Limit : 0;
        if (finishes || model.Interrupt is Interrupt.Cancel or Interrupt.None)
            unit.UsedUp.Add(method);
        return finishes
            ? (new(RunStatus.Ok) { Duration = outcome.Duration - progress, Reward = outcome.Reward }, outcome.Reward)
            : (new(RunStatus.Timeout) { Duration = decision.Limit }, 0);
    }

    /// <summary>A trial of a race is the better the more its state pays. A hair that depends on the trial breaks ties.</summary>
    private static double LossOf(MarkovArm arm, string state, int copy) =>
        -arm.States.First(each => each.Name == state).ExploitReward * (1 + (copy * 7919 % 101 * 1e-5)) - (copy * 1e-14);

    private (RunResult, double) PlayArm(Arm arm, Unit unit, Decision decision)
    {
        Assert.InRange(decision.Copy, 1, arm.Count);
        ArmState? state = (arm as MarkovArm)?.States.First(each => each.Name == (unit.State ?? ((MarkovArm)arm).Start));
        double Mean() =>
            arm is BernoulliArm prior ? (prior.Alpha + unit.Won) / (prior.Alpha + prior.Beta + unit.Tried) : 0;
        if (decision.Action == DecisionKind.Exploit)
        {
            Assert.True(++exploits <= model.Exploits, "too many exploits");
            unit.Gone = true;
            return (new(RunStatus.Ok) { Duration = 0 }, state?.ExploitReward ?? Mean());
        }

        if (state is not null)
        {
            ArmAction play = PlayOf(
                state,
                state.Actions.Select(action => action.Name).ToList().IndexOf(decision.Method!)
            );
            Assert.Equal(play.Duration, decision.Limit);
            unit.Gone = play.Next.IsEmpty;
            unit.State = play.Next.IsEmpty
                ? null
                : play.Next[draw([.. play.Next.Select(move => move.Probability)])].State;
            double? metric = plan.Learns && unit.State is { } next ? LossOf((MarkovArm)arm, next, decision.Copy) : null;
            return (
                new(RunStatus.Ok)
                {
                    Duration = play.Duration,
                    State = unit.State,
                    Metric = metric,
                },
                play.Reward
            );
        }

        int before = unit.Won;
        int batch = ((BernoulliArm)arm).Batch;
        for (int trial = 0; trial < batch; trial++, unit.Tried++)
            unit.Won += draw([1 - Mean(), Mean()]);
        return (
            new(RunStatus.Ok) { Duration = batch, Reward = unit.Won - before },
            model.Exploits > 0 ? 0 : unit.Won - before
        );
    }

    private sealed class Unit
    {
        public bool Busy;
        public bool Gone;
        public double Limit;
        public readonly Dictionary<int, Outcome> Outcomes = [];
        public readonly Dictionary<int, double> Progress = [];
        public readonly HashSet<int> UsedUp = [];
        public Outcome[][]? Case;
        public string? State;
        public int Won;
        public int Tried;
    }
}
