using System.Diagnostics;
using Allot.Campaigns;
using Allot.Running;
using Allot.Running.Executors;

namespace Allot.Cli.Serving;

/// <summary>A run whose attempts are another program's calls. The runner takes one step for each request.</summary>
internal sealed class RemoteRun
{
    private readonly Campaign campaign;
    private readonly Journal? journal;
    private readonly bool canStop;
    private readonly RemoteExecutor executor;
    private readonly Runner runner;
    private readonly SpendingNotes spending;
    private readonly List<string> notes = [];
    private readonly Stopwatch running = Stopwatch.StartNew();
    private Stopwatch? interrupted;
    private int announced;

    public RemoteRun(Campaign campaign, Journal? journal, Request request)
    {
        Model model = campaign.Plan.Model;
        if (!model.Arms.IsEmpty)
        {
            throw new AllotException(
                "this plan has arms, whose results are more than a pass or a failure; use ask and tell"
            );
        }

        double Seconds(string key, double otherwise) => request.Has(key) ? request.Number(key) : otherwise;
        var settings = new RunSettings
        {
            Timeout = Seconds("timeout", double.PositiveInfinity),
            Deadline = request.Has("deadline") ? request.Number("deadline") : null,
            Pace = PaceOf(request, model),
            LongestOutage = Seconds("maxOutage", RunSettings.DefaultLongestOutage),
            Warn = notes.Add,
        };
        int capacity = request.Has("capacity") ? request.Whole("capacity", int.MaxValue) : int.MaxValue;
        this.campaign = campaign;
        this.journal = journal;
        canStop = request.Is("canStop");
        spending = new(model, notes.Add);
        executor = new(canStop, capacity, !model.IsPot, notes.Add);
        runner = new(campaign, executor, settings);
        announced = campaign.Attempts.Count;
    }

    public bool IsOver { get; private set; }

    /// <summary>Settles what a run left open when its server died, by the calls that have ended since.</summary>
    public static void Recover(Campaign campaign, Request request, Action<string> warn)
    {
        var reader = new RemoteExecutor(canStop: false, capacity: 0, !campaign.Plan.Model.IsPot, warn);
        var ends = request.Objects("ended").Select(EndOf).ToDictionary(end => end.Id);
        ResultKeeper.Recover(
            campaign,
            open =>
                ends.GetValueOrDefault(open.Id).Result is { } result
                    ? reader.Read(open, result)
                    : Running.Executors.Report.None,
            open => ends.GetValueOrDefault(open.Id).How
        );
    }

    /// <summary>Takes in the calls that have ended, and returns what writes the orders that follow.</summary>
    public Action<Utf8JsonWriter> Step(Request request)
    {
        foreach (
            (int id, JsonElement? result, ProcessEnd how) in request.Has("ended")
                ? request.Objects("ended").Select(EndOf)
                : []
        )
        {
            executor.End(id, result, how);
        }

        string? stop = request.OptionalText("stop");
        if (stop is not null)
            Stop(stop);

        bool endsCalls = canStop && interrupted?.Elapsed.TotalSeconds > RemoteExecutor.ShortestWait;
        RunEnd? end = runner.Step(endsCalls);
        Attempt[] results = [.. campaign.Attempts.Skip(announced)];
        announced = campaign.Attempts.Count;
        Array.ForEach(results, spending.Take);
        if (end is not null)
            Close(end);

        campaign.Sync();
        (Decision[] toStart, int[] toStop) = executor.TakeOrders();
        string[] told = [.. notes];
        notes.Clear();
        return writer =>
        {
            writer.WriteObjects("start", toStart, decision => CampaignJson.Write(writer, decision));
            writer.WriteNumbers("cancel", [.. toStop.Select(id => (double)id)]);
            writer.WriteNumber("wait", Math.Max(0, runner.Patience));
            writer.WriteObjects("results", results, attempt => CampaignJson.Write(writer, attempt));
            writer.WriteObjects("notes", told, note => writer.WriteString("text", note));
            writer.WriteString("progress", Progress());
            writer.WriteString("stopReason", end?.Code);
            writer.WriteString("trouble", end is { IsFailure: true } ? end.Trouble : null);
            writer.WriteBoolean("outage", end is { IsOutage: true });
            CampaignJson.WriteTotals(writer, campaign);
        };
    }

    /// <summary>Each entry of 'atOnce' has its <c>places</c>, and a <c>method</c> unless it is for all.</summary>
    private static Pace? PaceOf(Request request, Model model)
    {
        if (!request.Has("atOnce"))
            return null;
        Pace pace = request
            .Objects("atOnce")
            .Aggregate(Pace.Free, (sofar, entry) =>
                entry.OptionalText("method") is { } method
                    ? sofar with
                    {
                        AtOnceByMethod = sofar.AtOnceByMethod.SetItem(method, entry.Whole("places", int.MaxValue)),
                    }
                    : sofar with
                    {
                        AtOnce = entry.Whole("places", int.MaxValue),
                    }
            );
        return (model with { Pace = pace }).Validate() is { Count: > 0 } faults
            ? throw AllotException.Listing(faults)
            : pace;
    }

    private static (int Id, JsonElement? Result, ProcessEnd How) EndOf(Request ended) =>
        (
            ended.Whole("id", int.MaxValue),
            ended.Has("result") ? ended.Object("result") : null,
            new()
            {
                Output = ended.OptionalText("output") is { } output ? new(output) : null,
                Error = ended.OptionalText("error"),
                Seconds = ended.Has("seconds") ? ended.Number("seconds") : null,
            }
        );

    private void Stop(string how)
    {
        runner.Drain(
            how switch
            {
                "error" => RunEnd.Fault,
                "interrupt" or "abandon" => RunEnd.Interrupted,
                _ => throw new AllotException($"stop '{how}' must be error, interrupt or abandon"),
            }
        );
        if (how == "interrupt")
            interrupted ??= Stopwatch.StartNew();
        if (how == "abandon")
            executor.Abandon();
    }

    private void Close(RunEnd end)
    {
        IsOver = true;
        runner.Close();
        spending.Finish();

        journal?.NoteEnd(end.Code);
    }

    private string Progress()
    {
        Model model = campaign.Plan.Model;
        string earned = model.KeepsBest
            ? $"a total score of {Show.Number(campaign.Reward)}"
            : $"{campaign.Ledger.Count(RunStatus.Ok):N0} passed";
        string passes = $"{earned} in {Show.Count(campaign.Ledger.Runs, "attempt")}";
        string spent = $"{Show.Time(model, campaign.Spent)} of {Show.Time(model, campaign.Budget)}";
        return model.IsPot
            ? $"{passes}, {spent}, {Data.Tables.Durations.Format(Math.Floor(running.Elapsed.TotalSeconds))}"
            : $"{passes}, {spent}";
    }
}
