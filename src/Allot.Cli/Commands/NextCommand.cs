using Allot.Data.Journals;

namespace Allot.Cli.Commands;

internal sealed class NextCommand : Verb
{
    /// <summary>Workers that ask at the same moment wait their turn for the journal.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly Func<string[]> path;
    private readonly Flag journal;
    private readonly Flag worker;
    private readonly Flag stream;
    private readonly Flag noLearn;
    private readonly Flag json;

    public NextCommand()
        : base(
            "next",
            "Say what to do now. Asked twice, it answers the same.",
            "allot next plan.json --journal work.journal"
        )
    {
        path = Positional("PLAN", "A plan saved with --out, or a model file.", ArgumentArity.ExactlyOne);
        journal = Flag("--journal", "FILE", "Where the episode is kept. It is created if need be.");
        worker = Flag(
            "--worker",
            "N",
            "Ask for this worker alone, from 0 up. Otherwise all get a move, and the oldest is shown."
        );
        stream = Switch("--stream", "Keep running: print a decision as a JSON line, and read each result as one.");
        noLearn = PlanningFlags.NoLearn(this);
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        var file = InputFile.Read(path()[0]);
        string hash = JournalFile.Hash(file.Bytes);
        string? journalPath = stream.IsSet ? journal.Text : journal.Required("work.journal");

        // A new journal is created only once there is a plan to put in it.
        Plan? plan = File.Exists(journalPath) ? null : PlanFile.LoadOrMake(file, ReadPolicy, !noLearn.IsSet);
        using Journal? kept = journalPath is null
            ? null
            : Journal.Open(
                journalPath,
                new()
                {
                    Patience = Patience,
                    Policies = ReadPolicy,
                    Skims = !stream.IsSet,
                    Warn = Terminal.Note,
                }
            );
        if (kept?.Campaign is not null && kept.PlanHash != hash)
        {
            throw new AllotException(
                $"{journalPath}: this journal belongs to another plan than {file.Name}; "
                    + $"give the plan that it began with, or name a new journal"
            );
        }

        Campaign campaign = kept?.Campaign
            ?? Begin(plan ?? PlanFile.LoadOrMake(file, ReadPolicy, !noLearn.IsSet), hash, kept);
        int? asker = worker.Whole(0, campaign.Plan.Model.Workers - 1);
        if (stream.IsSet)
            Converse(campaign, asker);
        else
            Answer(campaign, asker, json.IsSet);
        return ExitCode.Done;
    }

    /// <summary>A method of its own, so that following any other plan never loads the paper's assemblies.</summary>
    private static Episodes.PolicySettings? ReadPolicy(Episodes.StoredPolicy stored) => AnyPolicy.Read(stored);

    private static Campaign Begin(Plan plan, string hash, Journal? journal) =>
        journal?.Begin(plan, hash, WorkIdentity.Of(plan.Model, isFitted: false)) ?? new(plan);

    /// <summary>
    /// Every line that comes in gets exactly one line in reply: the next decision, or an error that changes nothing.
    /// </summary>
    private void Converse(Campaign campaign, int? asker)
    {
        using StreamReader input = Terminal.OpenInput();
        for (bool done = Answer(campaign, asker, asJson: true); !done && input.ReadLine() is { } line; )
        {
            try
            {
                done =
                    !string.IsNullOrWhiteSpace(line) && Answer(campaign, Take(campaign, line) ?? asker, asJson: true);
            }
            catch (Exception fault) when (fault is AllotException or InvalidOperationException)
            {
                Terminal.JsonLine(writer => writer.WriteString("error", fault.Message));
            }
        }
    }

    /// <summary>Tells the result in a line, if it has one, and returns the worker that it asks for.</summary>
    private int? Take(Campaign campaign, string line)
    {
        using JsonDocument message = JsonFile.Parse("standard input", System.Text.Encoding.UTF8.GetBytes(line));
        JsonElement root =
            message.RootElement.ValueKind == JsonValueKind.Object
                ? message.RootElement
                : throw new AllotException("each line must be a JSON object, such as {\"id\": 1, \"status\": \"ok\"}");
        int? asker = root.TryGetProperty("worker", out JsonElement number)
            ? (int)worker.ParseWhole(number.GetRawText(), 0, campaign.Plan.Model.Workers - 1)
            : null;
        if (root.EnumerateObject().Any(key => key.Name != "worker"))
        {
            campaign.Record(
                root.TryGetProperty("id", out JsonElement id)
                && id.ValueKind == JsonValueKind.Number
                && id.TryGetInt32(out int told)
                    ? told
                    : throw new AllotException("a result needs the id of its decision, as a whole number"),
                ResultJson.Read(root),
                end: null
            );
        }

        return asker;
    }

    /// <summary>Returns whether the episode is over.</summary>
    private bool Answer(Campaign campaign, int? asker, bool asJson)
    {
        Decision decision = campaign.Decide(asker ?? 0);
        for (int other = 1; asker is null && other < campaign.Plan.Model.Workers; other++)
            campaign.Decide(other);
        bool listsAll = asker is null && campaign.Plan.Model.Workers > 1;
        decision = listsAll ? campaign.Pending.FirstOrDefault(decision) : decision;
        campaign.Sync();
        if (asJson)
        {
            Terminal.JsonLine(writer =>
            {
                Write(writer, decision);
                writer.WriteNumber("reward", campaign.Reward);
                writer.WriteNumber("remaining", campaign.Remaining);
                if (listsAll)
                    writer.WriteObjects("pending", campaign.Pending, open => Write(writer, open));
            });
        }
        else
        {
            foreach (Decision shown in listsAll && decision.Id > 0 ? campaign.Pending : [decision])
                Terminal.Line(InWords(shown, campaign));
        }

        return decision.Action == DecisionKind.Done;
    }

    private static void Write(Utf8JsonWriter writer, Decision decision)
    {
        bool isMove = decision.Id > 0;
        writer.WriteString("action", Words.Of(decision.Action));
        writer.WriteNumberOrNull("id", isMove ? decision.Id : null);
        writer.WriteString("name", isMove ? decision.Name : null);
        writer.WriteNumberOrNull("limit", isMove ? decision.Limit : null);
        writer.WriteString("reason", decision.Reason);
        writer.WriteNumberOrNull("copy", isMove ? decision.Copy : null);
        writer.WriteString("method", decision.Method);
        writer.WriteString("state", decision.State);
        writer.WriteNumberOrNull("worker", isMove ? decision.Worker : null);
    }

    private static string InWords(Decision decision, Campaign campaign) =>
        decision.Action switch
        {
            DecisionKind.Run when decision.State is null => $"Id {decision.Id}: run {Show.Work(decision)} for at most "
                + $"{Show.Time(campaign.Plan.Model, decision.Limit)} ({decision.Reason}).",
            DecisionKind.Run => $"Id {decision.Id}: play {Show.Work(decision)} in state "
                + $"'{decision.State}', which takes {Show.Time(campaign.Plan.Model, decision.Limit)} "
                + $"({decision.Reason}).",
            DecisionKind.Exploit => $"Id {decision.Id}: cash in {Show.Work(decision)} in state "
                + $"'{decision.State}' ({decision.Reason}).",
            DecisionKind.Wait => $"Wait: {decision.Reason}.",
            _ => $"Done, with a reward of {Show.Number(campaign.Reward)}: {decision.Reason}.",
        };
}
