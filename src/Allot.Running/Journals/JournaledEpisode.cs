using System.Text.Json;
using Allot.Data.Readers;
using Allot.Running.Executors;

namespace Allot.Running.Journals;

/// <summary>One told result, with times counted from the start of the journal.</summary>
internal sealed record ToldResult(
    Decision Decision,
    RunResult Result,
    double End,
    double Earned,
    string? Group,
    double WholeDuration,
    double? ReportedReward
);

/// <summary>
/// An episode that writes what it does to a journal, if it has one, and picks up from what the journal holds. Replay
/// repeats the recorded moves rather than asking the policy, so a journal means the same to every release.
/// docs/files.md lists the records.
/// </summary>
internal sealed class JournaledEpisode(JournalFile? journal, Planning.PolicyReader? restore)
{
    public const int Version = 1;
    private readonly HashSet<int> mayGoOn = [];
    private Episode? episode;
    private double spentBefore;
    private double earnedBefore;
    private int recorded;

    public bool HasBegun => episode is not null;

    /// <summary>The hash of the plan that it began with, and of the work in that plan whatever its budget.</summary>
    public (string Plan, string Work) Hashes { get; private set; }

    public Plan Plan
    {
        get => field ?? throw new InvalidOperationException("The episode has not begun.");
        private set;
    }

    /// <summary>The plan that it began with, before any top-up.</summary>
    public Plan? FirstPlan { get; private set; }

    /// <summary>What the plan, with any top-ups, expected to earn.</summary>
    public double Predicted { get; private set; }

    public double Budget { get; private set; }

    public double Spent => spentBefore + Episode.Observed.Now;

    public double Remaining => Math.Max(0, Budget - Spent);

    public double Reward => earnedBefore + Episode.Reward;

    public IEnumerable<Decision> Pending => Episode.Pending;

    public ObservedState Observed => Episode.Observed;

    public bool HasWorkLeft => Episode.HasWorkLeft;

    public List<ToldResult> Results { get; } = [];

    /// <summary>The latest runner and the processes that it started, which a crash may have left behind.</summary>
    public (string Token, List<ProcessId> Processes)? LastRunner { get; private set; }

    private Episode Episode =>
        episode
        ?? throw new AllotException(
            $"{journal?.Path}: the journal is empty; begin with: allot next PLAN --journal {journal?.Path}"
        );

    public JournaledEpisode Replay()
    {
        for (int line = 0; journal is not null && line < journal.Records.Count; line++)
        {
            using JsonDocument record = JsonFile.Parse(journal.Path, journal.Records[line]);
            Apply(record.RootElement, $"{journal.Path}, line {line + 1}");
        }

        return this;
    }

    public void Begin(Plan plan, string planHash, string workHash)
    {
        journal?.Append("journal", writer =>
        {
            writer.WriteNumber("version", Version);
            writer.WriteString("planHash", planHash);
            writer.WriteString("workHash", workHash);
            writer.WritePropertyName("plan");
            SavedPlan.Write(writer, plan, packed: true);
        });
        Hashes = (planHash, workHash);
        Follow(plan, null, []);
    }

    /// <summary>Plans what is left for a new total budget. Returns false if there is no work left to plan.</summary>
    public bool TopUp(double budget, int workers, Func<Model, Plan> plan)
    {
        if (Remainder.Of(Episode, mayGoOn, Math.Max(0, budget - Spent), workers) is not { } remainder)
            return false;
        Plan next = plan(remainder.Model);
        journal?.Append("top-up", writer =>
        {
            writer.WriteNumber("budget", budget);
            writer.WriteStartArray("units");
            foreach (Origin origin in remainder.Origins)
            {
                writer.WriteStartObject();
                writer.WriteString("name", origin.Name);
                writer.WriteNumber("copy", origin.Copy);
                if (origin.Loss is { } loss && double.IsFinite(loss))
                    writer.WriteNumber("loss", loss);
                writer.WriteEndObject();
            }

            writer.WriteEndArray();
            writer.WritePropertyName("plan");
            SavedPlan.Write(writer, next, packed: true);
        });
        Follow(next, budget, remainder.Origins);
        return true;
    }

    public Decision Next(int worker)
    {
        int before = Episode.LastId;
        Decision decision = Episode.Next(worker);
        if (decision.Id > before)
        {
            journal?.Append(Words.Of(decision.Action), writer =>
            {
                writer.WriteNumber("id", decision.Id);
                writer.WriteString("name", decision.Name);
                writer.WriteNumber("unit", decision.Unit);
                writer.WriteNumber("worker", worker);
                writer.WriteNumber("limit", decision.Limit);
                writer.WriteNumber("at", decision.Start);
                writer.WriteString("reason", decision.Reason);
            });
        }

        return decision;
    }

    /// <summary>A runner passes the time spent when it saw the run <paramref name="end"/>.</summary>
    public void Tell(int id, RunResult result, double? end = null)
    {
        if (id <= Episode.IdOffset && Results.Find(told => told.Decision.Id == id) is { } earlier)
        {
            Episode.RequireSame(id, earlier.Result, result);
            return;
        }

        if (Record(id, result, end - spentBefore, result.Reward is not null) is not { } complete)
            return;
        journal?.Append("result", writer =>
        {
            writer.WriteNumber("id", id);
            ResultJson.Write(writer, complete);
            if (result.Reward is not null)
                writer.WriteBoolean("reported", true);
            if (end is not null)
                writer.WriteNumber("at", end.Value - spentBefore);
        });
    }

    /// <summary>Moves the clock. Time that is <paramref name="kept"/> is still charged after a crash.</summary>
    public void AdvanceTo(double spent, bool kept)
    {
        Episode.AdvanceTo(spent - spentBefore);
        if (kept)
            journal?.Append("clock", writer => writer.WriteNumber("at", Episode.Observed.Now));
    }

    public void NoteRunner(string token) => journal?.Append("runner", writer => writer.WriteString("token", token));

    public void NoteProcess(ProcessId process) => journal?.Append("process", writer =>
        {
            writer.WriteNumber("pid", process.Pid);
            writer.WriteString("birth", process.Birth);
        });

    /// <summary>
    /// Adds the results that no earlier run has. A job that was stopped and taken up again is one run, as long as it
    /// got.
    /// </summary>
    public void RecordTo(HistoryAppender history)
    {
        history.Append([
            .. Results
                .Skip(recorded)
                .GroupBy(told => (told.Decision.Name, told.Decision.Copy), (_, tries) => tries.Last())
                .Select(told => new PastRun(told.Decision.Name, told.WholeDuration, told.Result.Status)
                {
                    Group = told.Group,
                    Reward = told.ReportedReward,
                }),
        ]);
        journal?.Append("recorded", writer => writer.WriteNumber("results", recorded = Results.Count));
        Sync();
    }

    /// <summary>Call before acting on a decision, or saying that a result is stored.</summary>
    public void Sync() => journal?.Sync();

    private void Apply(JsonElement record, string place)
    {
        double Number(string key) => record.GetProperty(key).GetDouble();
        string Text(string key) => record.GetProperty(key).GetString()!;
        Plan StoredPlan() => SavedPlan.Read(place, record.GetProperty("plan"), packed: true).Open(restore);
        switch (Text("type"))
        {
            case "journal" when Number("version") == Version:
                Hashes = (Text("planHash"), Text("workHash"));
                Follow(StoredPlan(), null, []);
                break;
            case "top-up":
                Follow(
                    StoredPlan(),
                    Number("budget"),
                    [
                        .. record
                            .GetProperty("units")
                            .EnumerateArray()
                            .Select(unit => new Origin(
                                unit.GetProperty("name").GetString()!,
                                unit.GetProperty("copy").GetInt32(),
                                unit.TryGetProperty("loss", out JsonElement loss) ? loss.GetDouble() : null
                            )),
                    ]
                );
                break;
            case "run" or "exploit":
                Episode.AdvanceTo(Number("at"));
                Episode.Assign(
                    (int)Number("worker"),
                    new((int)Number("unit"), Number("limit"), Text("reason"), Text("type") == "exploit")
                );
                break;
            case "result":
                Record(
                    (int)Number("id"),
                    ResultJson.Read(record),
                    record.TryGetProperty("at", out JsonElement end) ? end.GetDouble() : null,
                    record.TryGetProperty("reported", out _)
                );
                break;
            case "clock":
                Episode.AdvanceTo(Number("at"));
                break;
            case "runner":
                LastRunner = (Text("token"), []);
                break;
            case "process":
                LastRunner?.Processes.Add(new((int)Number("pid"), Text("birth")));
                break;
            case "recorded":
                recorded = (int)Number("results");
                break;
            default:
                throw new AllotException($"{place}: the journal was written by a newer release; upgrade Allot");
        }
    }

    /// <summary>
    /// Only a reward that the job <paramref name="reported"/> itself belongs in a history; the model's includes its
    /// weight.
    /// </summary>
    private RunResult? Record(int id, RunResult result, double? end, bool reported)
    {
        double before = Episode.Reward;
        Decision decision = Episode.Find(id);
        Instance instance = Plan.Instance;
        if (Episode.Record(id, result, end) is not { } complete)
            return null;
        if (decision.Action == DecisionKind.Exploit || (instance.HasJobs && complete.Status == RunStatus.Timeout))
            mayGoOn.Add(decision.Unit);
        else
            mayGoOn.Remove(decision.Unit);
        double duration = complete.Duration!.Value;
        double progress = instance.Interrupt == Interrupt.Pause ? decision.Before.Age : 0;
        string? group = instance.HasJobs ? instance.Model.Jobs[instance.Units.Item[decision.Unit]].Group : null;
        Results.Add(
            new(
                decision,
                complete,
                spentBefore + (end ?? decision.Start + duration),
                Episode.Reward > before ? complete.Reward!.Value : 0,
                group,
                progress + duration,
                reported ? result.Reward : null
            )
        );
        return complete;
    }

    private void Follow(Plan plan, double? totalBudget, Origin[] origins)
    {
        int lastId = episode?.LastId ?? 0;
        if (episode is not null)
        {
            spentBefore = Spent;
            earnedBefore = Results.Where(told => told.Decision.Action == DecisionKind.Run).Sum(told => told.Earned);
        }
        Plan = plan;
        Budget = totalBudget ?? plan.Model.Budget;
        Predicted = earnedBefore + plan.Value;
        episode = plan.Start();
        episode.IdOffset = lastId;
        FirstPlan = FirstPlan ?? plan;
        mayGoOn.Clear();
        if (origins.Length == 0)
            return;

        // A plan may leave out copies that its budget cannot reach, so origins are matched item by item.
        UnitTable units = plan.Instance.Units;
        episode.Labels = new (string, int)[units.Count];
        for (int item = 0, first = 0; item < plan.Instance.TypeOfItem.Length; first += plan.Instance.CountOf(item++))
        {
            for (int unit = units.FirstOfItem[item]; unit < units.FirstOfItem[item + 1]; unit++)
            {
                Origin origin = origins[first + units.Copy(unit) - 1];
                episode.Labels[unit] = (origin.Name, origin.Copy);
                episode.Observed[unit].Loss = origin.Loss;
            }
        }
    }
}
