using Allot.Data.Journals;

namespace Allot.Cli.Serving;

/// <summary>A plan file that is being followed for another program, in a journal or in memory.</summary>
internal sealed class OpenCampaign : IDisposable
{
    /// <summary>Workers that ask at the same moment wait their turn for the journal.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly Journal? journal;
    private RemoteRun? run;

    /// <summary>
    /// One that <paramref name="skims"/> its journal is quicker to open, and serves for one question. A program that
    /// opens a campaign <paramref name="isCall"/> even with its first plan, while 'next' only names that again.
    /// </summary>
    public OpenCampaign(
        string planPath,
        string? journalPath,
        bool learns,
        bool skims,
        Action<string> warn,
        bool isCall = false
    )
    {
        var file = InputFile.Read(planPath);
        string hash = JournalFile.Hash(file.Bytes);

        // A new journal is created only once there is a plan to put in it.
        Plan? plan = File.Exists(journalPath) ? null : PlanFile.LoadOrMake(file, learns);
        journal = journalPath is null
            ? null
            : Journal.Open(
                journalPath,
                new()
                {
                    Patience = Patience,
                    Skims = skims,
                    Warn = warn,
                }
            );
        try
        {
            if (journal?.Campaign is not null && (isCall || hash != journal.PlanHash) && !journal.WasSkimmed)
                journal.Resume(PlanFile.LoadOrMake(file, learns), file.Name, hash);
            else if (journal?.Campaign is not null)
                WorkIdentity.Require(journal, file.Name, hash, model: null);
            Campaign = journal?.Campaign ?? Begin(plan ?? PlanFile.LoadOrMake(file, learns), hash);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public Campaign Campaign { get; }

    public int LastWorker => Campaign.Plan.Model.Workers - 1;

    /// <summary>Whether an answer to this asker lists every worker's move.</summary>
    public bool ListsAll(int? asker) => asker is null && LastWorker > 0;

    /// <summary>The asker's decision. With no asker, all workers get a move, and the oldest is returned.</summary>
    public Decision Decide(int? asker)
    {
        Decision decision = Campaign.Decide(asker ?? 0);
        for (int other = 1; asker is null && other <= LastWorker; other++)
            Campaign.Decide(other);

        Campaign.Sync();
        return ListsAll(asker) ? Campaign.Pending.FirstOrDefault(decision) : decision;
    }

    /// <summary>Records a result. It is safely stored by the next decision, or a sync.</summary>
    public void Record(JsonElement result) =>
        Campaign.Record(
            result.TryGetProperty("id", out JsonElement id)
            && id.ValueKind == JsonValueKind.Number
            && id.TryGetInt32(out int told)
                ? told
                : throw new AllotException("a result needs the id of its decision, as a whole number"),
            ResultJson.Read(result),
            end: null
        );

    public void WriteAnswer(Utf8JsonWriter writer, Decision decision, int? asker)
    {
        CampaignJson.Write(writer, decision);
        WriteTotals(writer);
        if (ListsAll(asker))
            writer.WriteObjects("pending", Campaign.Pending, open => CampaignJson.Write(writer, open));
    }

    public void WriteTotals(Utf8JsonWriter writer) => CampaignJson.WriteTotals(writer, Campaign);

    /// <summary>What a program needs to know to run the campaign itself.</summary>
    public void WriteOpening(Utf8JsonWriter writer)
    {
        Model model = Campaign.Plan.Model;
        WriteTotals(writer);
        writer.WriteNumber("workers", model.Workers);
        writer.WriteBoolean("pot", model.IsPot);
        writer.WriteBoolean("arms", !model.Arms.IsEmpty);
        writer.WriteObjects("pending", Campaign.Pending, open => CampaignJson.Write(writer, open));
    }

    public Action<Utf8JsonWriter> Run(Request request)
    {
        if (run is { IsOver: false })
            throw new AllotException("this campaign is being run already");
        run = new(Campaign, journal, request);
        return writer =>
        {
            WriteTotals(writer);
            writer.WriteNumber("attempts", Campaign.Attempts.Count);
        };
    }

    public Action<Utf8JsonWriter> Step(Request request) =>
        run is { IsOver: false }
            ? run.Step(request)
            : throw new AllotException("no run is going; begin one with the op 'run'");

    public void Dispose() => journal?.Dispose();

    private Campaign Begin(Plan plan, string hash) =>
        journal?.Begin(plan, hash, WorkIdentity.Of(plan.Model, isFitted: false)) ?? new(plan);
}
