using System.Text;
using Allot.Beliefs.Curves;
using Allot.Data.Journals;
using Allot.Running;

namespace Allot.Cli.Serving;

/// <summary>
/// Answers the requests of 'serve', which docs/python.md lists. Campaigns and studies stay open under names that the
/// sender chooses.
/// </summary>
/// <param name="runCommand">Runs a command line on a terminal, and returns its exit code.</param>
/// <param name="warn">Told of what is no error.</param>
internal sealed class Server(Func<string[], Terminal, int> runCommand, Action<string> warn) : IDisposable
{
    private static readonly string[] Operations =
    [
        "command",
        "open",
        "next",
        "tell",
        "add",
        "run",
        "step",
        "summary",
        "load",
        "prune",
        "select",
        "close",
    ];

    private readonly Dictionary<string, OpenCampaign> campaigns = [];
    private readonly Dictionary<string, Pruner> pruners = [];

    /// <summary>Does what is asked, and returns what writes the reply.</summary>
    public Action<Utf8JsonWriter> Answer(Request request)
    {
        if (request.OptionalText("directory") is { } directory)
            Environment.CurrentDirectory = directory;

        return request.Text("op") switch
        {
            "command" => Command(request.Texts("arguments")),
            "open" => Open(request),
            "next" => Next(request),
            "tell" => Tell(request),
            "add" => Add(request),
            "summary" => Summary(CampaignOf(request).Campaign, request),
            "run" => CampaignOf(request).Run(request),
            "step" => CampaignOf(request).Step(request),
            "load" => Load(request),
            "prune" => Prune(request),
            "select" => SelectRequest.Answer(request),
            "close" => Close(request.Text("name")),
            var other => throw new AllotException($"op '{other}' must be one of {string.Join(", ", Operations)}"),
        };
    }

    public void Dispose()
    {
        foreach (OpenCampaign open in campaigns.Values)
            open.Dispose();
    }

    private Action<Utf8JsonWriter> Command(string[] arguments)
    {
        using var output = new MemoryStream();
        using var error = new MemoryStream();
        using var terminal = new Terminal(output, () => error, () => Stream.Null);
        int code = runCommand(arguments, terminal);
        string printed = Encoding.UTF8.GetString(output.ToArray());
        string notes = Encoding.UTF8.GetString(error.ToArray());
        return writer =>
        {
            writer.WriteNumber("exitCode", code);
            writer.WriteString("output", printed);
            writer.WriteString("notes", notes);
        };
    }

    /// <summary>It is made at once, since answers are read from a journal that may then be closed.</summary>
    private static Action<Utf8JsonWriter> Summary(Campaign campaign, Request request)
    {
        using var text = new MemoryStream();
        JsonFile.Write(text, indented: false, writer =>
        {
            writer.WriteStartObject();
            CampaignJson.WriteSummary(writer, campaign, request.OptionalText("answers"));
            writer.WriteEndObject();
        });
        JsonElement summary = JsonElement.Parse(text.ToArray());
        return writer =>
        {
            foreach (JsonProperty field in summary.EnumerateObject())
                field.WriteTo(writer);
        };
    }

    /// <summary>With calls that have <c>ended</c> since their server died, it first adds those to the journal.</summary>
    private Action<Utf8JsonWriter> Load(Request request)
    {
        string path = request.Text("journal");
        bool recovers = request.Has("ended");
        using var journal = Journal.Open(
            path,
            recovers
                ? new()
                {
                    MustExist = true,
                    Decides = false,
                    Patience = OpenCampaign.Patience,
                }
                : JournalAccess.ToLook
        );
        Campaign campaign = journal.Campaign ?? throw new AllotException($"{path}: the journal is empty");
        if (recovers)
        {
            RemoteRun.Recover(campaign, request, warn);
            journal.NoteEnd(RunEnd.Fault.Code);
        }

        string reason = RunEnd.Of(journal).Code;
        return Summary(campaign, request) + (writer => writer.WriteString("stopReason", reason));
    }

    private Action<Utf8JsonWriter> Open(Request request)
    {
        string name = request.Text("name");
        Close(name);
        campaigns[name] = new(
            request.Text("plan"),
            request.OptionalText("journal"),
            learns: true,
            skims: false,
            warn,
            isCall: true
        );
        return campaigns[name].WriteOpening;
    }

    private Action<Utf8JsonWriter> Next(Request request)
    {
        OpenCampaign open = CampaignOf(request);
        int? asker = request.Has("worker") ? request.Whole("worker", open.LastWorker) : null;
        string[] resting = request.Has("resting") ? request.Texts("resting") : [];
        Pace pace = open.Campaign.Plan.Model.Pace;
        open.Campaign.Admit(method => new(resting.Contains(method) ? 0 : pace.PlacesOf(method)));
        if (request.Has("clock") && request.Number("clock") > open.Campaign.Spent)
            open.Campaign.AdvanceTo(request.Number("clock"), stored: true);
        Decision decision = open.Decide(asker);
        return writer => open.WriteAnswer(writer, decision, asker);
    }

    private Action<Utf8JsonWriter> Tell(Request request)
    {
        OpenCampaign open = CampaignOf(request);
        open.Record(request.Object("result"));
        open.Campaign.Sync();
        return open.WriteTotals;
    }

    private Action<Utf8JsonWriter> Add(Request request)
    {
        OpenCampaign open = CampaignOf(request);
        open.Campaign.Add(
            request
                .Objects("jobs")
                .Select(job => new Job(job.Text("job"), [])
                {
                    Group = job.OptionalText("group"),
                    Count = job.Has("count") ? job.Whole("count", int.MaxValue) : 1,
                })
        );
        return open.WriteTotals;
    }

    private Action<Utf8JsonWriter> Prune(Request request)
    {
        string name = request.Text("name");
        int trial = request.Whole("trial", int.MaxValue);
        (int Trial, double Step, double Value)[] reports =
        [
            .. request
                .Objects("reports")
                .Select(report => (report.Whole("trial", int.MaxValue), report.Number("step"), report.Metric("value"))),
        ];
        if (!pruners.TryGetValue(name, out Pruner? pruner))
            pruners[name] = pruner = new(request.Number("budget"), GoalOf(request.Text("goal")));

        pruner.Length = request.Has("steps") ? request.Number("steps") : pruner.Length;
        pruner.WarmUp = request.Has("warmup") ? request.Number("warmup") : pruner.WarmUp;
        Array.ForEach(reports, report => pruner.Report(report.Trial, report.Step, report.Value));
        bool prunes = pruner.ShouldPrune(trial);
        return writer =>
        {
            writer.WriteBoolean("prune", prunes);
            writer.WriteNumber("remaining", pruner.Left);
        };
    }

    private Action<Utf8JsonWriter> Close(string name)
    {
        pruners.Remove(name);
        if (campaigns.Remove(name, out OpenCampaign? open))
            open.Dispose();

        return _ => { };
    }

    private static MetricGoal GoalOf(string word) =>
        word switch
        {
            "minimize" => MetricGoal.Minimize,
            "maximize" => MetricGoal.Maximize,
            _ => throw new AllotException($"goal '{word}' must be minimize or maximize"),
        };

    private OpenCampaign CampaignOf(Request request) =>
        campaigns.GetValueOrDefault(request.Text("name"))
        ?? throw new AllotException($"no campaign is open as '{request.Text("name")}'");
}
