using Allot.Bounds.Prices;
using Allot.Policies.Baselines;
using Allot.Policies.Exact;
using Allot.Policies.Methods;

namespace Allot.Policies.Search;

/// <summary>
/// Makes the best move of a <see cref="JointSearch"/>, which goes on from wherever the episode stands.
/// </summary>
internal sealed class SearchPolicy(JointSearch search, double? value) : Policy
{
    public override double? ExactValue => value;

    public override PolicySettings Settings => new SearchSettings();

    public override double StepCost => 20;

    public override Controller NewController(ObservedState observed) => new SearchController(observed, search);

    /// <summary>For jobs it has to give up in time, or one that hangs would take the rest of the budget.</summary>
    private static Policy StandIn(Instance instance, double price) =>
        instance.HasPortfolios ? new MethodPolicy(instance, MethodPolicy.UsualBlend)
        : instance.HasJobs ? new JobIndexPolicy(price)
        : new GreedyPolicy();

    private sealed class SearchController(ObservedState observed, JointSearch search) : Controller(observed)
    {
        private const string Reason = "the optimal move";

        /// <summary>
        /// The share of the budget by which counted ticks and the clock may differ from rounding alone.
        /// </summary>
        private const double Drift = 1e-11;

        private readonly Positions positions = search.Positions;
        private readonly TimeGrid grid = search.Positions.Grid;

        /// <summary>Decides once real runs have done what the model rules out, or when memory is full.</summary>
        private readonly Controller offModel = StandIn(observed.Instance, search.MeanPrice).NewController(observed);
        private readonly Dictionary<int, Begun> begun = [];
        private readonly Census census = new(observed, search.Positions.Waiting, unit =>
            search.Positions.Of(observed, unit)
        );
        private long counted;
        private int ended;
        private int blocked;
        private bool isOffModel;

        /// <summary>
        /// Counting ticks as the search does finds its states again; the clock takes over when reality has drifted from
        /// the model.
        /// </summary>
        private long Now =>
            grid.Ticks - Math.Min(grid.Ticks, grid.Floor(Math.Max(0, Observed.Left))) is var clock
            && Math.Abs(clock - counted) > Drift * grid.Ticks
                ? clock
                : counted;

        public override void Reset(ulong seed)
        {
            offModel.Reset(seed);
            begun.Clear();
            census.Reset();
            counted = 0;
            blocked = 0;
            isOffModel = false;
        }

        public override void Beginning(in Move move)
        {
            census.Moved(move.Unit);
            offModel.Beginning(move);
            int play = PlayOf(move);
            isOffModel |= play < 0;

            double progress = Observed.Jobs.Progress(move);
            long limit = grid.Floor(progress + move.Limit) - grid.Floor(progress) + (long)(Drift * grid.Ticks);
            int last = play;
            while (
                last >= 0
                && positions.RunsOn(last) is >= 0 and var next
                && (limit -= positions.Ticks[last]) >= positions.Ticks[next]
            )
            {
                last = next;
            }
            begun[move.Unit] = new(
                play,
                Instance.Interrupt == Interrupt.None ? RunningPlay.Uncut : last,
                Now,
                progress,
                ended
            );
        }

        public override void Ended(in Move move, in Observation seen)
        {
            census.Moved(move.Unit);
            offModel.Ended(move, seen);
            begun.Remove(move.Unit, out Begun run);
            counted = Math.Max(counted, run.At + grid.Floor(run.Progress + seen.Cost) - grid.Floor(run.Progress));
            ended++;
            blocked += seen.IsStopped && Observed.IsPastStopping ? 1 : 0;
            isOffModel |= Observed.Jobs.IsOffModel(move.Unit);
        }

        public override void Postponed(in Move move) => begun.Remove(move.Unit);

        public override Move Choose()
        {
            if (Observed.Left < 0)
                return Move.None;
            if (isOffModel)
                return offModel.Choose();

            // A pot is planned as one worker's. Others run beside this move only if it is ample, and then do not matter.
            RunningPlay[] running = Instance.HasSharedPot
                ? []
                : [.. begun.Values.Select(StageOf), .. Enumerable.Repeat(RunningPlay.Blocked, blocked)];
            lock (search)
            {
                census.Take();
                return search.Decide(grid.Ticks - Now, running) is not { } move ? offModel.Choose()
                    : move == SearchMove.Wait ? Move.None
                    : MoveOf(move);
            }
        }

        /// <summary>
        /// The stage that a run has reached. One that should have ended, as real ones often should, is about to.
        /// </summary>
        private RunningPlay StageOf(Begun run)
        {
            long until = run.At - Now;
            for (int play = run.Play; ; play = positions.RunsOn(play))
            {
                until += positions.Ticks[play];

                // A stage of no length is still to show its outcome until something has ended.
                if (until > 0 || (until == 0 && run.Ended == ended))
                    return until > grid.Ticks - Now ? RunningPlay.Blocked : new(play, run.Last, until);
                if (play == run.Last || positions.RunsOn(play) < 0)
                    return new(play, run.Last, 0);
            }
        }

        /// <summary>The play that a move begins, or -1. A job that keeps its best has one for each limit, of which the nearest is taken.</summary>
        private int PlayOf(in Move move)
        {
            (int Play, double Distance) nearest = (-1, double.NaN);
            for (int play = positions.Of(Observed, move.Unit); play >= 0; play = positions.Instead(play))
            {
                int last = play;
                while (Instance.Model.KeepsBest && positions.RunsOn(last) is >= 0 and var next)
                    last = next;
                (DecisionProcess process, int state) = positions.At(last);
                double distance = Math.Abs(process.End[state] - move.Limit);
                nearest =
                    process.Action[state] == move.Action && !(distance >= nearest.Distance)
                        ? (play, distance)
                        : nearest;
            }

            return nearest.Play;
        }

        private Move MoveOf(SearchMove move)
        {
            int unit = census.UnitAt(move.Position);
            (DecisionProcess process, int state) = positions.At(move.Last == RunningPlay.Uncut ? move.Play : move.Last);
            int action = process.Action[state];
            bool isSure = Instance.HasPlainJobs && process.End[state] >= Instance.JobOf(unit).Longest;
            return Instance.HasJobs
                ? Observed.Jobs.RunFor(
                    unit,
                    action,
                    process.End[state] - Observed.Jobs.Known(unit).Progress(action),
                    isSure,
                    Reason
                )
                : Observed.Arms.Play(unit, Reason, action);
        }

        /// <summary>A run that began <paramref name="At"/> a tick, when so many had <paramref name="Ended"/>.</summary>
        private readonly record struct Begun(int Play, int Last, long At, double Progress, int Ended);
    }
}

internal sealed record SearchSettings : PolicySettings
{
    public const string Kind = "joint-search";

    public override Policy Build(Instance instance) =>
        JointSearch.Applies(instance)
            ? new SearchPolicy(
                new(instance, PriceSolver.Solve(instance, SolveContext.Default).Certificate!, forBound: false),
                null
            )
            : throw StoredPolicy.Misfit();

    public override StoredPolicy Store() => new(Kind);
}
