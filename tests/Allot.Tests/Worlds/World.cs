using System.Collections.Concurrent;
using Allot.Beliefs;
using Allot.Numerics;
using Allot.Policies.Learning;

namespace Allot.Tests.Worlds;

[Flags]
internal enum Traits
{
    None = 0,
    Pot = 1 << 0,
    History = 1 << 1,
    TightBudget = 1 << 2,
    SecondMethod = 1 << 3,
    HopelessFreeMethod = 1 << 4,
    SecondTry = 1 << 5,
    CapPerJob = 1 << 6,
    Restarts = 1 << 7,
    DeadWorkers = 1 << 8,
    FlakyWorker = 1 << 9,
    EmptyAccount = 1 << 10,
    RateLimit = 1 << 11,
    Cache = 1 << 12,
    Hangs = 1 << 13,
    Overspending = 1 << 14,
    BadJobs = 1 << 15,
    BlockOfBadJobs = 1 << 16,
    UnreadableReport = 1 << 17,
    Kills = 1 << 18,
    TopUp = 1 << 19,
    OtherWorkers = 1 << 20,
    DroppedMethod = 1 << 21,

    FreeTrouble = DeadWorkers | FlakyWorker | EmptyAccount | RateLimit,
}

/// <summary>Work, a budget and what goes wrong. All that happens in it follows from these four values.</summary>
internal sealed record World(int Seed, Traits Traits, int Jobs, int Workers)
{
    public const double Timeout = 10;

    private const Traits OfPlan = (Traits)((int)Traits.DeadWorkers - 1);

    private static readonly Plan Figures = Planner.Plan(
        new() { Budget = 1, Jobs = [new("any", [new(1, 1, 1)])] },
        new() { Policy = PolicyKind.Heuristic }
    );
    private static readonly ConcurrentDictionary<(Traits, int, int), Plan> Plans = [];

    public double? Cap => Has(Traits.CapPerJob) && Has(Traits.Pot) ? 0.6 : null;

    public string?[] Methods =>
        Has(Traits.SecondMethod) || Has(Traits.HopelessFreeMethod)
            ?
            [
                "cheap",
                .. Has(Traits.SecondMethod) ? ["dear"] : Array.Empty<string>(),
                .. Has(Traits.HopelessFreeMethod) ? ["free"] : Array.Empty<string>(),
            ]
            : [null];

    /// <summary>Where there is no outage, it is shorter than an attempt, as it is in a night of long jobs.</summary>
    public double LongestOutage => Has(Traits.EmptyAccount | Traits.RateLimit) ? 20 : 0.5;

    public int Tries => Has(Traits.SecondTry) ? 2 : 1;

    /// <summary>Many worlds share one.</summary>
    public Plan Plan => Plans.GetOrAdd((Traits & OfPlan, Jobs, Workers), _ => MakePlan());

    /// <summary>The world in which a run is resumed.</summary>
    public World Changed =>
        this with
        {
            Workers = Has(Traits.OtherWorkers) ? (Workers == 2 ? 4 : 2) : Workers,
            Traits =
                Traits
                & ~(Has(Traits.TopUp) && !Has(Traits.OtherWorkers) ? Traits.TightBudget : 0)
                & ~(Has(Traits.DroppedMethod) && Methods.Length > 2 ? Traits.SecondMethod : 0),
        };

    /// <summary>The worlds that are one step simpler.</summary>
    public IEnumerable<World> Simpler =>
        Enum.GetValues<Traits>()
            .Where(trait => int.IsPow2((int)trait) && Has(trait))
            .Select(trait => this with { Traits = Traits & ~trait })
            .Append(this with { Jobs = Math.Max(1, Jobs / 2) })
            .Append(this with { Workers = Math.Max(1, Workers / 2) })
            .Where(simpler => simpler != this);

    /// <summary>Each setting is as likely as not, and each trouble comes to one world in four.</summary>
    public static World Of(int seed)
    {
        double Draw(int which) => Draws.Uniform((ulong)seed, which);
        Traits traits = Enum.GetValues<Traits>()
            .Where(trait =>
                int.IsPow2((int)trait)
                && Draw((int)trait) < (trait is > Traits.Restarts and < Traits.Kills ? 0.25 : 0.5)
            )
            .Aggregate(Traits.None, (all, trait) => all | trait);
        return new(seed, traits, Draw(3) < 0.9 ? 10 : 30, 1 << (int)(4 * Draw(5)));
    }

    public static double PriceOf(string? method) =>
        method switch
        {
            "dear" => 0.4,
            "free" => 0,
            _ => 0.1,
        };

    public bool Has(Traits trait) => (Traits & trait) != 0;

    public double Draw(params int[] keys) =>
        Draws.Uniform(keys.Aggregate((ulong)Seed, (seed, key) => Draws.Mix(seed, key)), 0);

    /// <summary>What a try comes to when nothing is wrong with the set-up.</summary>
    public (bool Passes, double Seconds, double Cost) Truth(int job, string? method, int number)
    {
        int key = method?[0] ?? 0;
        double size = 0.5 + Draw(1, job, key, Has(Traits.Pot) ? number : 0);
        bool passes = method != "free" && Draw(2, job, key, number) < (method == "dear" ? 0.8 : 0.6);
        return (passes, method == "free" ? 0.05 : 2 * size, PriceOf(method) * size);
    }

    /// <summary>The policy that the planner would give, with another plan's figures. No run depends on those, and they take most of the time.</summary>
    public Plan PlanOf(Model model)
    {
        var instance = new Instance(model);
        var policy = (LearningSettings.For(instance) with { MostPerJob = Cap }).Build(instance);
        return new(instance, Figures.Policy, policy, new(Figures.Value, 0, 0, Figures.StopReason), Figures.Bound, 0);
    }

    public override string ToString() => $"seed {Seed}, {Jobs} jobs, {Workers} workers, {Traits}";

    private Plan MakePlan()
    {
        bool isPot = Has(Traits.Pot);
        Model settings = new()
        {
            Budget = Jobs * (isPot ? 0.1 : 2.0 / Workers) * (Has(Traits.TightBudget) ? 0.7 : 100),
            Unit = isPot ? "$" : Model.Seconds,
            Workers = Workers,
            Tries = Tries,
            Interrupt = Has(Traits.Restarts) && !isPot && Tries == 1 ? Interrupt.Restart : Interrupt.Cancel,
        };
        WorkItem[] work = [.. Enumerable.Range(0, Jobs).Select(job => new WorkItem($"{job}"))];
        World past = this with { Seed = -1 };
        IEnumerable<PastRun> history =
            from job in Enumerable.Range(1000, 12)
            from method in Methods
            let truth = past.Truth(job, method, 1)
            select new PastRun(
                $"{job}",
                isPot ? truth.Cost : truth.Seconds,
                truth.Passes ? RunStatus.Ok : RunStatus.Failed
            )
            {
                Method = method,
            };
        FittedJobs fitted = Has(Traits.History)
            ? FittedJobs.Of([.. history], work, new() { HasTries = Tries > 1 }, Hardware.All)
            : BroadPrior.Of(
                work,
                settings,
                [.. Methods.OfType<string>()],
                method => new(isPot && method != "free" ? PriceOf(method) : null, null),
                null
            );
        return PlanOf(fitted.In(settings));
    }
}
