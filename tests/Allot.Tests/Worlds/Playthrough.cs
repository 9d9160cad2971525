using Allot.Data.Journals;
using Allot.Data.Readers;
using Allot.Running;
using Allot.Running.Executors;

namespace Allot.Tests.Worlds;

/// <summary>The real runner, campaign, journal and record in a world, resumed after each kill until a run ends by itself.</summary>
internal sealed class Playthrough
{
    /// <summary>Seconds on the fake clock: far beyond all the work, hangs and outages of any world.</summary>
    private const double NeverEnds = 3000;

    private const int MostKills = 2;

    private readonly byte[] stored = [];
    private int[] running = [];
    private double elapsed;

    public Playthrough(World world, string? record)
    {
        (World, Provider) = (world, new(world));
        for (int run = 0; Campaign is null; run++)
        {
            int writes =
                world.Has(Traits.Kills) && run < MostKills ? (int)(6 * world.Jobs * world.Draw(10, run)) : int.MaxValue;
            using var disk = new DyingStream(stored, writes, tears: world.Draw(11, run) < 0.5);
            try
            {
                Run(run == 0 ? world : world.Changed, disk, record);
            }
            catch (OperationCanceledException)
            {
                // Some of the attempts that were running outlive the runner, and leave their reports.
                foreach (int id in running.Where(_ => world.Has(Traits.Pot)))
                {
                    Provider.Latest(id)!.HasEnded =
                        Provider.Latest(id)!.Behaviour.Needs < World.Timeout && world.Draw(12, id) < 0.5;
                }
            }

            stored = disk.ToArray();
        }
    }

    public World World { get; }

    public Provider Provider { get; }

    public Campaign Campaign { get; private set; } = null!;

    /// <summary>Null if the last run did not end.</summary>
    public RunEnd? End { get; private set; }

    /// <summary>The campaign as another process would read it.</summary>
    public Campaign Reopened()
    {
        using var journal = Journal.Open(new JournalFile("journal", new MemoryStream(stored)), JournalAccess.ToLook);
        return journal.Campaign!;
    }

    private void Run(World world, Stream disk, string? record)
    {
        using var journal = Journal.Open(new JournalFile("journal", disk), new());
        FakeExecutor executor = null!;
        executor = new(decision => Provider.Answer(decision, elapsed + executor.Now));
        try
        {
            HistoryAppender? history = record is null ? null : new(record, new(), world.Plan.Model);
            history?.Resume(journal);
            if (journal.Campaign is { } earlier)
            {
                ResultKeeper.Recover(earlier, left =>
                    Provider.Latest(left.Id) is { HasEnded: true } call ? call.Behaviour.LastReport!.Value : Report.None
                );
                earlier.Amend(
                    Allot.Campaigns.Call.Of(world.Plan).For(earlier) with
                    {
                        Budget = null,
                        LeastBudget = world.Plan.Model.Budget,
                    },
                    world.PlanOf
                );
            }

            Campaign campaign = journal.Campaign ?? journal.Follow(world.Plan);
            var settings = new RunSettings
            {
                Timeout = World.Timeout,
                LongestOutage = world.LongestOutage,
                Recorded = () => history?.CatchUp(campaign, journal, isLast: false),
            };
            End = executor.Run(campaign, settings, crashAt: NeverEnds);
            history?.CatchUp(campaign, journal, isLast: true);
            Campaign = campaign;
        }
        finally
        {
            running = [.. executor.Running];
            elapsed += executor.Now;
        }
    }

    /// <summary>A disk whose process is killed after so many writes, or halfway through the next.</summary>
    private sealed class DyingStream : MemoryStream
    {
        private readonly bool tears;
        private int writesLeft;

        public DyingStream(byte[] content, int writes, bool tears)
        {
            base.Write(content, 0, content.Length);
            (writesLeft, this.tears) = (writes, tears);
        }

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            int length =
                writesLeft < 0 ? 0
                : writesLeft == 0 && tears ? buffer.Length / 2
                : buffer.Length;
            base.Write(buffer[..length].ToArray(), 0, length);
            if (writesLeft-- <= 0)
                throw new OperationCanceledException();
        }
    }
}
