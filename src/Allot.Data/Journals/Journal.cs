using System.Text.Json;
using Allot.Campaigns;
using Allot.Data.Journals;
using Allot.Data.Json;

namespace Allot;

/// <summary>
/// A file that stores a <see cref="Campaign"/> as it goes, so that it survives a crash. It is locked until it is
/// disposed of.
/// </summary>
public sealed class Journal : IDisposable, IEventStore
{
    private const int Version = 1;
    private const int NameLength = 12;

    private readonly JournalFile file;

    private readonly JournalIndex index;
    private readonly JournalAccess access;

    private Journal(JournalFile file, JournalAccess access)
    {
        this.file = file;
        this.access = access;
        index = new(file);
    }

    /// <summary>The campaign that it stores; null while it is empty.</summary>
    public Campaign? Campaign { get; private set; }

    internal string Path => file.Path;

    /// <summary>Whether its index stood in for older lines, whose attempts the campaign then does not list.</summary>
    internal bool WasSkimmed { get; private set; }

    /// <summary>The hash of the plan file that it began with; empty if there was none.</summary>
    internal string PlanHash { get; private set; } = "";

    /// <summary>The <see cref="WorkIdentity"/> of the work that it began with.</summary>
    internal string WorkHash { get; private set; } = "";

    /// <summary>Tells its attempts' reports from those of other journals, wherever its folder is moved.</summary>
    internal string Name { get; private set; } = Guid.NewGuid().ToString("N")[..NameLength];

    /// <summary>The latest runner and the processes that it started, which a crash may have left behind.</summary>
    internal (string Token, List<(int Pid, string Birth)> Processes)? LastRunner { get; private set; }

    internal RecordMark Recorded { get; private set; }

    /// <summary>The mark before that, if the journal ends with it: the run may then have died before it wrote the rows.</summary>
    internal RecordMark? RecordedSurely { get; private set; }

    /// <summary>Why the latest run ended. Null if it is still going, or died.</summary>
    internal string? StopReason { get; private set; }

    /// <summary>Opens a journal, or creates an empty one.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="AllotException">The file is damaged, is no journal, or is in use.</exception>
    public static Journal Open(string path) => Open(path, new JournalAccess());

    /// <summary>
    /// Begins a campaign or, if the journal holds one, resumes it. If the plan differs from the one that was last given, in its
    /// budget, workers, jobs, methods, policy or most per job, or by 'restart' in place of 'cancel', the work that is left is
    /// planned afresh for that.
    /// </summary>
    /// <param name="plan">The plan to begin with. A campaign that is resumed keeps the plan that it stored.</param>
    /// <exception cref="AllotException">The journal is about other work, or has a larger budget or one in another unit.</exception>
    public Campaign Follow(Plan plan)
    {
        ArgumentNullException.ThrowIfNull(plan);
        return Campaign is null
            ? Begin(plan, "", WorkIdentity.Of(plan.Model, isFitted: true))
            : Resume(plan, "this plan", null);
    }

    /// <summary>Closes the file and gives up the lock.</summary>
    public void Dispose() => file.Dispose();

    void IEventStore.Append(CampaignEvent happened)
    {
        EventJson.Append(file, happened, Campaign!.Work);
        StopReason = null;
        LeaveOnDisk(happened);
        index.Add(happened);
    }

    void IEventStore.Sync()
    {
        file.Sync();
        if (file.IsOnDisk)
            index.SaveIfDue();
    }

    internal static Journal Open(string path, JournalAccess access)
    {
        (FileStream stream, bool isLocked) = JournalLock.Open(path, access);
        if (!isLocked)
        {
            access.Warn?.Invoke(
                $"{path}: this file system cannot lock the journal. Do not start a second allot on it; "
                    + "if one writes to it, the other stops."
            );
        }

        return Open(new JournalFile(path, stream), access);
    }

    /// <summary>A journal in memory that begins as this file. What it is told goes nowhere.</summary>
    internal static Journal CopyOf(string path)
    {
        var copy = new MemoryStream();
        using (FileStream stored = JournalLock.Open(path, JournalAccess.ToLook).Stream)
            stored.CopyTo(copy);
        return Open(new JournalFile(path, copy), JournalAccess.ToLook with { Decides = true });
    }

    internal static Journal Open(JournalFile file, JournalAccess access)
    {
        var journal = new Journal(file, access);
        try
        {
            journal.Load();
            return journal;
        }
        catch
        {
            journal.Dispose();
            throw;
        }
    }

    internal Campaign Begin(Plan plan, string planHash, string workHash)
    {
        file.Append("journal", writer =>
        {
            writer.WriteNumber("version", Version);
            writer.WriteString("name", Name);
            writer.WriteString("planHash", planHash);
            writer.WriteString("workHash", workHash);
            EventJson.WritePlan(writer, plan);
        });
        index.Add(null);
        PlanHash = planHash;
        WorkHash = workHash;
        return Campaign = new(plan, this);
    }

    internal Campaign Resume(Plan plan, string source, string? planHash)
    {
        Campaign campaign = Campaign!;
        WorkIdentity.Require(this, source, planHash, plan.Model);
        campaign.Amend(Call.Of(plan).For(campaign), rest => Planner.Plan(rest, plan.Options));
        return campaign;
    }

    internal void NoteRunner(string token) => file.Append("runner", writer => writer.WriteString("token", token));

    internal void NoteProcess(int pid, string birth) => file.Append("process", writer =>
        {
            writer.WriteNumber("pid", pid);
            writer.WriteString("birth", birth);
        });

    internal void NoteEnd(string reason)
    {
        if (reason != StopReason)
            file.Append("ended", writer => writer.WriteString("reason", reason));
        StopReason = reason;
        file.Sync();
    }

    internal void NoteRecorded(RecordMark mark)
    {
        (Recorded, RecordedSurely) = (mark, null);
        file.Append("recorded", writer =>
        {
            writer.WriteNumber("results", mark.Results);
            writer.WriteNumber("settled", mark.Settled);
            if (mark.LengthBefore is { } length)
                writer.WriteNumber("length", length);
        });
    }

    /// <summary>Lets go of the answer in the event of the last line, which is read from there when it is asked for.</summary>
    private void LeaveOnDisk(CampaignEvent? happened)
    {
        JournalLine line = file.Last;
        (happened as Told)?.Process?.Output?.MoveTo(() =>
        {
            using JsonDocument record = JsonFile.Parse(Path, file.ReadAt(line));
            return record.RootElement.GetProperty("process").Text("output");
        });
    }

    private void Load()
    {
        WasSkimmed =
            access.Skims
            && index.TrySkim(line => Read(file.ReadAt(line), line.Number), skimmed => Campaign?.Replay(skimmed));
        foreach (ReadOnlyMemory<byte> record in file.ReadOn())
        {
            CampaignEvent? happened = Read(record, file.Last.Number);
            LeaveOnDisk(happened);
            if (happened is not null || file.Last.Number == 1)
                index.Add(happened);
        }
    }

    /// <summary>Returns the event that the record holds, if it holds one.</summary>
    private CampaignEvent? Read(ReadOnlyMemory<byte> bytes, int line)
    {
        using JsonDocument document = JsonFile.Parse(Path, bytes);
        JsonElement record = document.RootElement;
        string place = $"{Path}, line {line}";
        string type = record.Text("type");
        RecordedSurely = type == "recorded" ? Recorded : null;
        switch (type)
        {
            case "journal" when record.Number("version") == Version:
                // Releases up to 1.2 named a journal's reports after its path.
                Name = record.TryGetProperty("name", out _)
                    ? record.Text("name")
                    : JournalFile.Hash(System.Text.Encoding.UTF8.GetBytes(System.IO.Path.GetFullPath(Path)))[
                        ..NameLength
                    ];
                PlanHash = record.Text("planHash");
                WorkHash = record.Text("workHash");
                Campaign = new(EventJson.ReadPlan(record, place), this, access.Decides);
                break;
            case "runner":
                LastRunner = (record.Text("token"), []);
                break;
            case "process":
                LastRunner?.Processes.Add((record.Whole("pid"), record.Text("birth")));
                break;
            case "ended":
                StopReason = record.Text("reason");
                break;
            case "recorded":
                Recorded = new(record.Whole("results"), (int)(record.Optional("settled") ?? record.Whole("results")))
                {
                    LengthBefore = (long?)record.Optional("length"),
                };
                break;
            default:
                CampaignEvent happened = (Campaign is null ? null : EventJson.Read(type, record, place, Campaign.Work))
                    ?? throw new AllotException($"{place}: the journal was written by a newer release; upgrade Allot");
                if (happened is Reopened && WasSkimmed)
                    throw new AllotException($"{place}: the journal's index is out of date; delete {Path}.index");
                StopReason = null;
                return happened with { Change = Campaign!.Replay(happened) };
        }

        return null;
    }
}
