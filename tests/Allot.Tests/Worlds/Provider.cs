using Allot.Running.Executors;

namespace Allot.Tests.Worlds;

/// <summary>An attempt as the world saw it. One that met <paramref name="Trouble"/> says nothing of its job.</summary>
internal sealed record Call(Decision Decision, Behaviour Behaviour, double Bill, Traits Trouble = Traits.None)
{
    /// <summary>Whether it got as far as writing its report.</summary>
    public bool HasEnded { get; set; }
}

/// <summary>The machines and accounts of a world: what becomes of each attempt, and what it really costs.</summary>
internal sealed class Provider(World world)
{
    private const double AtOnce = 0.01;

    private readonly ReportReader reader = new(_ => { });

    public List<Call> Calls { get; } = [];

    /// <summary>Under a clock, an attempt that a kill cut off is made again with the same id.</summary>
    public Call? Latest(int id) => Calls.FindLast(call => call.Decision.Id == id);

    public Behaviour Answer(Decision decision, double now)
    {
        Call call = TroubleOf(decision, now) ?? Work(decision);
        Calls.Add(call);
        return call.Behaviour with { Finishing = () => call.HasEnded = true };
    }

    /// <summary>Whether the work honestly fails at once.</summary>
    public bool IsBad(Decision decision)
    {
        int job = int.Parse(decision.Name, CultureInfo.InvariantCulture);
        int place = job - (int)(world.Draw(8) * world.Jobs / 2);
        return (world.Has(Traits.BlockOfBadJobs) && place >= 0 && place < world.Jobs / 2)
            || (world.Has(Traits.BadJobs) && world.Draw(13, job) < 0.2);
    }

    private Call? TroubleOf(Decision decision, double now)
    {
        bool Lasts(Traits trouble, int spell) =>
            now - (10 * world.Draw(3, (int)trouble, spell)) + 2 is >= 0 and var age
            && age < 9 * Math.Pow(world.Draw(4, (int)trouble, spell), 2);
        bool During(Traits trouble) => world.Has(trouble) && (Lasts(trouble, 0) || Lasts(trouble, 1));
        string free = world.Has(Traits.Pot) ? """{"status": "failed", "spent": 0}""" : "";
        bool isPaid = decision.Method != "free";
        return
            // The first worker always lives, and in some worlds so does the second.
            world.Has(Traits.DeadWorkers)
            && decision.Worker > 0
            && world.Draw(5, decision.Worker) < 0.6
                ? Ends(decision, AtOnce, "", 0, Traits.DeadWorkers)
            : world.Has(Traits.FlakyWorker) && decision.Worker == 1 && world.Draw(6, decision.Id) < 0.5
                ? Ends(decision, AtOnce, "", 0, Traits.FlakyWorker)
            : isPaid && During(Traits.EmptyAccount) ? Ends(decision, AtOnce, free, 0, Traits.EmptyAccount)
            : isPaid && During(Traits.RateLimit)
                ? Ends(decision, AtOnce, """{"status": "retry", "spent": 0}""", 0, Traits.RateLimit)
            : null;
    }

    private Call Work(Decision decision)
    {
        int job = int.Parse(decision.Name, CultureInfo.InvariantCulture);
        bool Strikes(Traits trait, double share) => world.Has(trait) && world.Draw(7, job, (int)trait) < share;
        if (IsBad(decision))
            return Ends(decision, AtOnce, world.Draw(9) < 0.5 ? "" : """{"passed": false, "spent": 0}""", 0);
        if (Strikes(Traits.Hangs, 0.1))
            return new(decision, new(1e9, IgnoresStop: job % 2 == 0), 0);

        (bool passes, double seconds, double cost) = world.Truth(job, decision.Method, decision.Try);
        if (passes && Strikes(Traits.Cache, 0.4))
            (seconds, cost) = (AtOnce, 0);
        cost = world.Has(Traits.Pot) ? cost : 0;
        bool overspends = Strikes(Traits.Overspending, 0.1);
        double spent = overspends ? 3 * cost : Math.Min(cost, decision.Limit);
        string status =
            spent < cost ? "timeout"
            : passes ? "ok"
            : "failed";
        bool isGarbled = Strikes(Traits.UnreadableReport, 0.05);
        string report = FormattableString.Invariant(
            $$"""{"status": "{{(isGarbled ? "banana" : status)}}", "spent": {{spent:R}}, "score": NaN}"""
        );
        return Ends(decision, seconds, report, spent, isGarbled ? Traits.UnreadableReport : Traits.None);
    }

    /// <summary>With no report, it has only an exit code of failure.</summary>
    private Call Ends(Decision decision, double seconds, string text, double bill, Traits trouble = Traits.None)
    {
        Report report = reader.Read(decision, text);
        return new(
            decision,
            new(seconds)
            {
                Result = report.Or(text.Length == 0 ? RunStatus.Failed : RunStatus.Ok),
                LastReport = report,
            },
            bill,
            trouble
        );
    }
}
