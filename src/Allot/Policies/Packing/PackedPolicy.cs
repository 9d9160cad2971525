namespace Allot.Policies.Packing;

/// <summary>A job's turn on a worker, which lasts until it has run for <paramref name="Age"/> in all.</summary>
internal readonly record struct Slot(int Unit, double Age);

/// <summary>
/// Each worker takes the jobs of one queue in turn. Once all have had their turn, time that is left goes to the best of
/// the rest.
/// </summary>
internal sealed class PackedPolicy(PackedSettings settings, double? value = null) : Policy
{
    public override PolicySettings Settings => settings;

    public override double? ExactValue => value;

    public override double StepCost => 3 + (settings.Queues.Length / 8.0);

    public override Controller NewController(ObservedState observed) =>
        new InTurn(
            observed,
            settings.Queues,
            settings.LeftoverPrice is { } price ? new JobIndexPolicy(price).NewController(observed) : null
        );

    private sealed class InTurn(ObservedState observed, Slot[][] queues, Controller? leftovers) : Controller(observed)
    {
        private const int Free = -1;

        private readonly int[] next = new int[queues.Length];
        private readonly int[] running = new int[queues.Length];

        public override void Reset(ulong seed)
        {
            Array.Clear(next);
            Array.Fill(running, Free);
            leftovers?.Reset(seed);
        }

        public override Move Choose()
        {
            bool hasSlotsLeft = false;
            for (int queue = 0; queue < queues.Length; queue++)
            {
                if (NextOf(queue) is not { } slot)
                    continue;

                hasSlotsLeft = true;
                if (running[queue] == Free && Observed[slot.Unit].IsReady)
                {
                    return Observed.Jobs.RunFor(
                        slot.Unit,
                        0,
                        slot.Age - Observed.Jobs.Progress(slot.Unit),
                        isSure: slot.Age >= Instance.JobOf(slot.Unit).Longest,
                        "next on its worker, as the jobs were packed"
                    );
                }
            }

            return hasSlotsLeft || leftovers is null ? Move.None : leftovers.Choose();
        }

        public override void Beginning(in Move move)
        {
            for (int queue = 0; queue < queues.Length; queue++)
            {
                if (running[queue] == Free && NextOf(queue)?.Unit == move.Unit)
                {
                    running[queue] = move.Unit;
                    next[queue]++;
                    return;
                }
            }
        }

        public override void Ended(in Move move, in Observation seen)
        {
            running.AsSpan().Replace(move.Unit, Free);
            leftovers?.Ended(move, seen);
        }

        public override void Postponed(in Move move) => running.AsSpan().Replace(move.Unit, Free);

        /// <summary>
        /// Passes over jobs that are done, have had that much time, or can no longer finish. None of these ever changes
        /// back.
        /// </summary>
        private Slot? NextOf(int queue)
        {
            for (; next[queue] < queues[queue].Length; next[queue]++)
            {
                Slot slot = queues[queue][next[queue]];
                UnitState state = Observed[slot.Unit];
                bool mayFinish =
                    state.IsReady && Observed.Jobs.PayoffsOf(slot.Unit).LastStage(Observed.Left) >= state.State;
                if (
                    state.Status == UnitStatus.Running
                    || (mayFinish && (state.Plays == 0 || Observed.Jobs.Age(slot.Unit) < slot.Age))
                )
                {
                    return slot;
                }
            }

            return null;
        }
    }
}

/// <summary>With known durations nothing is left over, and there is no <paramref name="LeftoverPrice"/>.</summary>
internal sealed record PackedSettings(Slot[][] Queues, double? LeftoverPrice) : PolicySettings
{
    public const string Kind = "packed";

    public static PackedSettings Read(StoredPolicy stored) =>
        new(
            [
                .. stored
                    .Whole("queue")
                    .Zip(stored.Whole("unit"), stored["age"])
                    .GroupBy(row => row.First, row => new Slot(row.Second, row.Third))
                    .Select(queue => queue.ToArray()),
            ],
            stored.Optional("leftoverPrice")
        );

    public override Policy Build(Instance instance) =>
        instance.HasPlainJobs && Queues.All(queue => queue.All(slot => (uint)slot.Unit < instance.Units.Count))
            ? new PackedPolicy(this)
            : throw StoredPolicy.Misfit();

    public override StoredPolicy Store() =>
        new(
            Kind,
            ("queue", StoredPolicy.Numbers(Queues.SelectMany((queue, number) => queue.Select(_ => number)))),
            ("unit", StoredPolicy.Numbers(Queues.SelectMany(queue => queue).Select(slot => slot.Unit))),
            ("age", [.. Queues.SelectMany(queue => queue).Select(slot => slot.Age)]),
            ("leftoverPrice", LeftoverPrice is { } price ? [price] : [])
        );
}
