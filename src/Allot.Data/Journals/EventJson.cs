using System.Text.Json;
using Allot.Campaigns;
using Allot.Data.Json;
using Allot.Episodes;

namespace Allot.Data.Journals;

/// <summary>A campaign's events as the records of a journal. docs/files.md lists them.</summary>
internal static class EventJson
{
    /// <summary>The <paramref name="work"/> is what the campaign had listed before it.</summary>
    public static void Append(JournalFile file, CampaignEvent happened, Model work)
    {
        switch (happened)
        {
            case Decided decided:
                file.Append(decided.Move.Exploits ? "exploit" : "run", writer => Write(writer, decided));
                break;
            case Told told:
                file.Append("result", writer => Write(writer, told));
                break;
            case TimePassed passed:
                file.Append("clock", writer => writer.WriteNumber("at", passed.At));
                break;
            case StartNoted noted:
                file.Append(noted.HasStarted ? "started" : "unstarted", writer => writer.WriteNumber("id", noted.Id));
                break;

            case Replanned replanned:
                file.Append("amended", writer => Write(writer, replanned, work));
                break;
        }
    }

    /// <summary>Null for a record that is no event.</summary>
    public static CampaignEvent? Read(string type, JsonElement record, string place, Model work) =>
        type switch
        {
            "run" or "exploit" => new Decided(
                record.Whole("id"),
                record.Text("name"),
                record.Whole("worker"),
                new(record.Whole("unit"), record.Number("limit"), record.Text("reason"), type == "exploit")
                {
                    Action = (int)(record.Optional("action") ?? 0),
                    Split = record.TryGetProperty("split", out JsonElement split)
                        ? [.. split.EnumerateArray().Select(trials => trials.GetInt32())]
                        : null,
                },
                record.Number("at")
            ),
            "result" => new Told(
                record.Whole("id"),
                ResultJson.Read(record),
                record.TryGetProperty("reported", out _),
                record.Optional("at")
            )
            {
                Process = record.TryGetProperty("process", out JsonElement process) ? ReadProcess(process) : null,
            },
            "started" or "unstarted" => new StartNoted(record.Whole("id"), type == "started"),
            "reopened" => new Reopened([.. record.GetProperty("ids").EnumerateArray().Select(id => id.GetInt32())]),
            "clock" => new TimePassed(record.Number("at")),
            "amended" or "top-up" => ReadReplanned(record, place, work, isOld: type == "top-up"),
            _ => null,
        };

    public static Plan ReadPlan(JsonElement record, string place, EarlierWork? earlier = null) =>
        SavedPlan.Read(place, record.GetProperty("plan"), packed: true, earlier).Open();

    public static void WritePlan(Utf8JsonWriter writer, Plan plan, EarlierWork? earlier = null)
    {
        writer.WritePropertyName("plan");
        SavedPlan.Write(writer, plan, packed: true, earlier);
    }

    public static double Number(this JsonElement record, string key) => record.GetProperty(key).GetDouble();

    public static int Whole(this JsonElement record, string key) => record.GetProperty(key).GetInt32();

    public static string Text(this JsonElement record, string key) => record.GetProperty(key).GetString()!;

    public static double? Optional(this JsonElement record, string key) =>
        record.TryGetProperty(key, out JsonElement value) ? value.GetDouble() : null;

    private static string? OptionalText(this JsonElement record, string key) =>
        record.TryGetProperty(key, out JsonElement value) ? value.GetString() : null;

    private static ProcessEnd ReadProcess(JsonElement process) =>
        new()
        {
            ExitCode = (int?)process.Optional("exitCode"),
            Signal = (int?)process.Optional("signal"),
            Log = process.OptionalText("log"),
            Fault = process.OptionalText("fault"),
            Output = process.OptionalText("output") is { } output ? new(output) : null,
            Error = process.OptionalText("error"),
            Seconds = process.Optional("seconds"),
            IsOutOfMemory = process.TryGetProperty("outOfMemory", out _),
        };

    /// <summary>Releases up to 1.2 did not say who had asked. Only a program that added jobs kept its attempts running.</summary>
    private static Replanned ReadReplanned(JsonElement record, string place, Model before, bool isOld)
    {
        bool Says(string key) => record.TryGetProperty(key, out _);
        Model? work = Says("work")
            ? ModelReader.Read(place, record.GetProperty("work"), model => model, packed: true, new(before))
            : null;
        return new(
            Says("plan") ? ReadPlan(record, place, new(work ?? before)) : null,
            record.Number("budget"),
            [.. record.GetProperty("units").EnumerateArray().Select(ReadOrigin)]
        )
        {
            Work = work,
            KeepsRunning = Says("keepsRunning"),
            IsCalled = Says("called"),
            IsWorkCalled = isOld ? work is not null && !Says("keepsRunning") : Says("workCalled"),
        };
    }

    private static Origin ReadOrigin(JsonElement unit) =>
        new(unit.Text("name"), (int)(unit.Optional("copy") ?? 1), unit.Optional("loss"), unit.Optional("spent") ?? 0);

    private static void Write(Utf8JsonWriter writer, Decided decided)
    {
        writer.WriteNumber("id", decided.Id);
        writer.WriteString("name", decided.Name);
        writer.WriteNumber("unit", decided.Move.Unit);
        if (decided.Move.Action > 0)
            writer.WriteNumber("action", decided.Move.Action);
        if (decided.Move.Split is { } split)
            writer.WriteNumbers("split", StoredPolicy.Numbers(split));
        writer.WriteNumber("worker", decided.Worker);
        writer.WriteNumber("limit", decided.Move.Limit);
        writer.WriteNumber("at", decided.At);
        writer.WriteString("reason", decided.Move.Reason);
    }

    private static void Write(Utf8JsonWriter writer, Told told)
    {
        writer.WriteNumber("id", told.Id);
        ResultJson.Write(writer, told.Result);
        if (told.IsRewardReported)
            writer.WriteBoolean("reported", true);
        if (told.At is { } at)
            writer.WriteNumber("at", at);
        if (told.Process is { } process)
            Write(writer, process);
    }

    private static void Write(Utf8JsonWriter writer, ProcessEnd process)
    {
        writer.WriteStartObject("process");
        if (process.ExitCode is { } code)
            writer.WriteNumber("exitCode", code);
        if (process.Signal is { } signal)
            writer.WriteNumber("signal", signal);
        if (process.Log is { } log)
            writer.WriteString("log", log);
        if (process.Fault is { } fault)
            writer.WriteString("fault", fault);
        if (process.Output is { } output)
            writer.WriteString("output", output.Read());
        if (process.Error is { } error)
            writer.WriteString("error", error);
        if (process.Seconds is { } seconds)
            writer.WriteNumber("seconds", seconds);
        if (process.IsOutOfMemory)
            writer.WriteBoolean("outOfMemory", true);
        writer.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter writer, Replanned replanned, Model before)
    {
        writer.WriteNumber("budget", replanned.Budget);
        if (replanned.KeepsRunning)
            writer.WriteBoolean("keepsRunning", true);
        if (replanned.IsCalled)
            writer.WriteBoolean("called", true);
        if (replanned.IsWorkCalled)
            writer.WriteBoolean("workCalled", true);
        if (replanned.Work is { } work)
        {
            writer.WritePropertyName("work");
            ModelWriter.Write(writer, work, isPacked: true, new(before));
        }

        writer.WriteStartArray("units");
        foreach (Origin origin in replanned.Origins)
        {
            writer.WriteStartObject();
            writer.WriteString("name", origin.Name);
            if (origin.Copy > 1)
                writer.WriteNumber("copy", origin.Copy);
            if (origin.Loss is { } loss && double.IsFinite(loss))
                writer.WriteNumber("loss", loss);
            if (origin.Spent > 0)
                writer.WriteNumber("spent", origin.Spent);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
        if (replanned.Plan is { } plan)
            WritePlan(writer, plan, new(replanned.Work ?? before));
    }
}
