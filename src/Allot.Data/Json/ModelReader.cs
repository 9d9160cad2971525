using System.Text.Json;
using Allot.Data.Formats;
using Allot.Data.Tools;

namespace Allot.Data.Json;

/// <summary>Reads a model file. docs/files.md describes the format.</summary>
internal sealed class ModelReader(PackedOutcomes? packed, EarlierWork? earlier)
{
    /// <summary>Version 2 adds methods and actions, 3 tries, 4 split tests and funnels, and 5 scores and the pace of a run. A model is written in the lowest that holds it.</summary>
    public const int Version = 5;
    private static readonly string[] ModelKeys =
    [
        "budget",
        "jobs",
        "arms",
        "version",
        "workers",
        "interrupt",
        "exploits",
        "unit",
        "rewardStatus",
        "$schema",
        "cases",
        "tries",
        "untested",
        "methodRuns",
        "features",
        "guessed",
        "split",
        "lacksCounts",
        "funnel",
        "deadline",
        "atOnce",
        "atOnceByMethod",
        "methodSeconds",
        "priced",
        "keep",
        "enough",
    ];
    private static readonly string[] JobKeys =
    [
        "name",
        "outcomes",
        "count",
        "group",
        "command",
        "cases",
        "weight",
        "tried",
        "evidence",
        "support",
        "features",
        "best",
    ];
    private static readonly string[] SupportKeys = ["group", "names", "own", "pooled"];
    private static readonly string[] OutcomeKeys = ["duration", "reward", "probability", ProgressJson.Key];
    private static readonly string[] ArmKeys = ["name", "start", "states", "count", "bernoulli", "metric", "race"];
    private static readonly string[] RaceKeys = ["breadth", "doubt", "slopeGain", "rankGain", "fatigue", "firstSteps"];
    private static readonly string[] StateKeys =
    [
        "reward",
        "next",
        "duration",
        "exploitReward",
        "metricLimit",
        "actions",
        "rankLimit",
    ];
    private static readonly string[] ActionKeys = ["reward", "next", "duration"];
    private static readonly string[] TriedKeys = ["duration", "failed", "score"];
    private static readonly string[] PriorKeys = ["alpha", "beta", "batch"];
    private readonly JsonFields fields = new();

    /// <summary>The budget is NaN if neither the file nor <paramref name="overrides"/> gives one.</summary>
    public static Model Read(
        string source,
        JsonElement root,
        Func<Model, Model> overrides,
        bool packed = false,
        EarlierWork? earlier = null
    )
    {
        var reader = new ModelReader(packed ? new() : null, earlier);
        Model model;
        try
        {
            model = overrides(reader.ReadModel(source, root));
        }
        catch (InvalidOperationException failure)
        {
            throw JsonFile.Fault(source, failure);
        }

        List<string> faults =
        [
            .. reader.fields.Faults,
            .. (double.IsNaN(model.Budget) ? model with { Budget = 1 } : model).Validate(),
        ];
        return faults.Count == 0 ? model
            : IsForeign(root) ? throw ToolJson.Foreign(source, root)
            : throw AllotException.Listing(faults, $"{source}: ");
    }

    private Model ReadModel(string source, JsonElement root)
    {
        JsonElement[] values = fields.Object(root, ModelKeys);
        if (fields.Number(values[3], "version", Version) is not (1 or 2 or 3 or 4 or Version) and var version)
        {
            throw new AllotException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{source}: version {version} is not one that this release reads (it reads "
                        + $"1 to {Version}); upgrade Allot, or correct the version"
                )
            );
        }
        Amount? written = values[0].ValueKind == JsonValueKind.String ? Amount.Parse(values[0].GetString()!) : null;
        bool hasTriesByMethod = values[11].ValueKind == JsonValueKind.Object;
        Model model = new()
        {
            Budget = written?.Value ?? fields.Number(values[0], "budget", double.NaN),
            // Before the jobs, as they are written, since packed outcomes are numbered in that order.
            Cases =
                earlier is not null && values[10].ValueKind == JsonValueKind.String
                    ? earlier.Cases
                    : fields.Map(values[10], "cases", "case", ReadCase),
            Jobs = fields.List(values[1], "jobs", ReadJob),
            Arms = fields.List(values[2], "arms", ReadArm),
            Tries = hasTriesByMethod ? 1 : fields.Whole(values[11], "tries", 1),
            TriesByMethod = hasTriesByMethod ? ReadTries(values[11]) : [],
            MethodRuns = ReadMethodRuns(values[12], values[13]),
            Features = fields.Map(values[14], "features", "feature", (name, kind) =>
                new Feature(name, IsOrdered: fields.Choice(kind, name, Words.FeatureKinds) == 1)
            ),
            IsGuessed = values[15].ValueKind == JsonValueKind.True,
            Split = JsonFields.Has(values[16]) ? SplitJson.Read(fields, values[16]) : null,
            LacksCounts = values[17].ValueKind == JsonValueKind.True,
            Pace = new()
            {
                Deadline = JsonFields.Has(values[19]) ? fields.Number(values[19], "deadline") : null,
                AtOnce = JsonFields.Has(values[20]) ? fields.Whole(values[20], "atOnce", 1) : null,
                AtOnceByMethod = ByMethod(values[21], "atOnceByMethod", (places, name) =>
                    fields.Whole(places, name, 1)
                ),
            },
            MethodSeconds = ByMethod(values[22], "methodSeconds", (seconds, name) => fields.Number(seconds, name)),
            Priced = ByMethod(values[23], "priced", (has, _) => has.ValueKind == JsonValueKind.True),
            Keep = (Keep)Math.Max(0, fields.Choice(values[24], "keep", Words.Keeps)),
            Enough = JsonFields.Has(values[25]) ? fields.Number(values[25], "enough") : null,
            Workers = fields.Whole(values[4], "workers", 1),
            Interrupt = (Interrupt)Math.Max(0, fields.Choice(values[5], "interrupt", Words.Interrupts)),
            Exploits = fields.Whole(values[6], "exploits", 0),
            Unit = fields.Text(values[7], "unit") ?? written?.Unit,

            RewardsFailure = fields.Choice(values[8], "rewardStatus", ["ok", "failed"]) == 1,
        };
        return JsonFields.Has(values[18]) ? new FunnelJson(fields).Read(values[18], model) : model;
    }

    private Job ReadJob(JsonElement element, int number)
    {
        Job? like = earlier?.Read(element);
        if (like is not null && element.ValueKind == JsonValueKind.Number)
            return like;

        string name = Enter("job", element, number);
        JsonElement[] values = fields.Object(element, like is null ? JobKeys : [.. JobKeys, EarlierWork.Key]);
        ImmutableArray<Outcome> outcomes = ReadOutcomes(values[1]);
        var job = new Job(fields.Text(values[0], "name") ?? name, outcomes)
        {
            Count = fields.Whole(values[2], "count", 1),
            Group = fields.Text(values[3], "group"),
            Command = fields.Text(values[4], "command"),
            Cases = fields.Map(values[5], "cases", "case", (name, weight) =>
                new CaseWeight(name, fields.Number(weight, name))
            ),
            Weight = fields.Number(values[6], "weight", 1),
            Best = fields.Number(values[11], "best", 0),
            Evidence = JsonFields.Has(values[8]) ? fields.Number(values[8], "evidence") : null,
            Support = JsonFields.Has(values[9]) ? ReadSupport(values[9]) : null,
            Features = fields.List(values[10], "features", (level, _) => fields.Whole(level, "features", 0)),
            Tried =
                values[7].ValueKind == JsonValueKind.Array
                    ? ReadTried("", values[7])
                    : [.. fields.Map(values[7], "tried", "method", ReadTried).SelectMany(tries => tries)],
        };
        fields.Leave();
        return like is null
            ? job
            : like with
            {
                Name = job.Name,
                Count = job.Count,
                Tried = job.Tried,
                Best = job.Best,
            };
    }

    private ImmutableDictionary<string, double> ReadMethodRuns(JsonElement untested, JsonElement counted) =>
        ImmutableDictionary<string, double>
            .Empty.SetItems(
                fields.List(untested, "untested", (name, _) =>
                    KeyValuePair.Create(fields.Text(name, "untested") ?? "", 0.0)
                )
            )
            .SetItems(ByMethod(counted, "methodRuns", (runs, name) => fields.Number(runs, name)));

    private ImmutableDictionary<string, T> ByMethod<T>(
        JsonElement element,
        string key,
        Func<JsonElement, string, T> read
    ) =>
        JsonFields.Has(element)
            ? ImmutableDictionary<string, T>.Empty.SetItems(
                fields.Map(element, key, "method", (name, value) => KeyValuePair.Create(name, read(value, name)))
            )
            : [];

    private Support ReadSupport(JsonElement element)
    {
        fields.Enter("support", null);
        JsonElement[] values = fields.Object(element, SupportKeys);
        double Runs(int key) => fields.Number(values[key], SupportKeys[key], 0);
        var support = new Support(Runs(0), Runs(1), Runs(2)) { Pooled = Runs(3) };
        fields.Leave();
        return support;
    }

    private JobCase ReadCase(string name, JsonElement element)
    {
        fields.Enter("case", name);
        var read = new JobCase(name, fields.Map(element, "a case", "method", ReadMethod));
        fields.Leave();
        return read;
    }

    private MethodOutcomes ReadMethod(string name, JsonElement element)
    {
        fields.Enter("method", name);
        var method = new MethodOutcomes(name, ReadOutcomes(element));
        fields.Leave();
        return method;
    }

    private ImmutableDictionary<string, int> ReadTries(JsonElement element)
    {
        ImmutableDictionary<string, int>.Builder tries = ImmutableDictionary.CreateBuilder<string, int>();
        fields.Enter("tries", null);
        foreach (JsonProperty method in element.EnumerateObject())
        {
            if (!tries.TryAdd(method.Name, fields.Whole(method.Value, method.Name, 1)))
                fields.Fault($"the key '{method.Name}' is there twice; keep one");
        }

        fields.Leave();
        return tries.ToImmutable();
    }

    private ImmutableArray<EarlierAttempt> ReadTried(string method, JsonElement element) =>
        element.ValueKind == JsonValueKind.Array
            ? fields.List(element, "tried", (each, _) => ReadTry(method, each))
            : [ReadTry(method, element)];

    private EarlierAttempt ReadTry(string method, JsonElement element)
    {
        JsonElement[] values = fields.Object(element, TriedKeys);
        return new(
            method,
            fields.Number(values[0], "duration"),
            values[1].ValueKind == JsonValueKind.True,
            fields.Number(values[2], "score", 0)
        );
    }

    private ImmutableArray<Outcome> ReadOutcomes(JsonElement element) =>
        packed is not null && JsonFields.Has(element)
            ? packed.Read(element)
            : fields.List(element, "outcomes", ReadOutcome);

    private Outcome ReadOutcome(JsonElement element, int number)
    {
        fields.Enter("outcome", null, number);
        JsonElement[] values = fields.Object(element, OutcomeKeys);
        double? written =
            values[0].ValueKind != JsonValueKind.String ? null
            : values[0].ValueEquals("never") ? Outcome.Never
            : Durations.Parse(values[0].GetString()!);
        var outcome = new Outcome(
            written ?? fields.Number(values[0], "duration"),
            fields.Number(values[1], "reward", 0),
            fields.Number(values[2], "probability")
        )
        {
            Progress = ProgressJson.Read(fields, values[3]),
        };
        fields.Leave();
        return outcome;
    }

    private Arm ReadArm(JsonElement element, int number)
    {
        string name = Enter("arm", element, number);
        JsonElement[] values = fields.Object(element, ArmKeys);
        name = fields.Text(values[0], "name") ?? name;
        int count = fields.Whole(values[3], "count", 1);
        Arm arm;
        if (JsonFields.Has(values[4]))
        {
            if (JsonFields.Has(values[1]) || JsonFields.Has(values[2]))
                fields.Fault("has both bernoulli and states; keep one of the two");
            fields.Enter("bernoulli", null);
            JsonElement[] prior = fields.Object(values[4], PriorKeys);
            arm = new BernoulliArm(name, fields.Number(prior[0], "alpha"), fields.Number(prior[1], "beta"))
            {
                Count = count,
                Batch = fields.Whole(prior[2], "batch", 1),
            };
            fields.Leave();
        }
        else
        {
            ImmutableArray<ArmState> states = fields.Map(values[2], "states", "state", ReadState);
            if (!JsonFields.Has(values[1]) && states.Length > 0)
                fields.Fault($"start is missing; add it, as in \"start\": \"{states[0].Name}\"");
            string start = fields.Text(values[1], "start") ?? states.FirstOrDefault()?.Name ?? "";
            arm = new MarkovArm(name, start, states)
            {
                Count = count,
                Metric = (MetricGoal)(1 + fields.Choice(values[5], "metric", ["minimize", "maximize"])),
                Race = JsonFields.Has(values[6]) ? ReadRace(values[6]) : null,
            };
        }

        fields.Leave();
        return arm;
    }

    private RaceSettings ReadRace(JsonElement element)
    {
        fields.Enter("race", null);
        JsonElement[] values = fields.Object(element, RaceKeys);
        double Positive(int key, double usual)
        {
            double value = fields.Number(values[key], RaceKeys[key], usual);
            if (value < 0 || (value == 0 && RaceKeys[key] != "breadth"))
                fields.Fault($"{RaceKeys[key]} must be above 0");

            return value;
        }

        var usual = new RaceSettings();
        var race = new RaceSettings
        {
            Breadth = Positive(0, usual.Breadth),
            Doubt = Positive(1, usual.Doubt),
            SlopeGain = Positive(2, usual.SlopeGain),
            RankGain = Positive(3, usual.RankGain),
            Fatigue = fields.Number(values[4], RaceKeys[4], usual.Fatigue),
            FirstStepsMislead = fields.Choice(values[5], RaceKeys[5], Words.FirstSteps) is >= 0 and var verdict
                ? verdict == 1
                : null,
        };
        fields.Leave();
        return race;
    }

    private ArmState ReadState(string name, JsonElement element)
    {
        fields.Enter("state", name);
        JsonElement[] values = fields.Object(element, StateKeys);
        var state = new ArmState(name)
        {
            Reward = fields.Number(values[0], "reward", 0),
            Next = ReadNext(values[1]),
            Actions = fields.Map(values[5], "actions", "action", ReadAction),
            Duration = fields.Number(values[2], "duration", 1),
            ExploitReward = fields.Number(values[3], "exploitReward", 0),
            MetricLimit = JsonFields.Has(values[4]) ? fields.Number(values[4], "metricLimit") : null,
            RankLimit = JsonFields.Has(values[6]) ? fields.Number(values[6], "rankLimit") : null,
        };
        fields.Leave();
        return state;
    }

    private ArmAction ReadAction(string name, JsonElement element)
    {
        fields.Enter("action", name);
        JsonElement[] values = fields.Object(element, ActionKeys);
        var action = new ArmAction(name)
        {
            Reward = fields.Number(values[0], "reward", 0),
            Next = ReadNext(values[1]),
            Duration = fields.Number(values[2], "duration", 1),
        };
        fields.Leave();
        return action;
    }

    private ImmutableArray<Transition> ReadNext(JsonElement element) =>
        fields.Map(element, "next", "state", (target, probability) =>
            new Transition(target, fields.Number(probability, target))
        );

    /// <summary>Returns the name that the item gets if it has none.</summary>
    private string Enter(string kind, JsonElement element, int number)
    {
        string? name =
            element.ValueKind == JsonValueKind.Object
            && element.TryGetProperty("name", out JsonElement value)
            && value.ValueKind == JsonValueKind.String
                ? value.GetString()
                : null;
        fields.Enter(kind, name, number);
        return name ?? $"{kind}{number}";
    }

    /// <summary>
    /// Whether most keys, at the top and of the first job or arm, are not even near those of a model.
    /// </summary>
    private static bool IsForeign(JsonElement root)
    {
        JsonElement first = root.At("jobs").Items().Concat(root.At("arms").Items()).FirstOrDefault();
        string[] keys = [.. root.Members().Concat(first.Members()).Select(member => member.Name)];
        bool hasWork = first
            .Members()
            .Any(member => Spelling.IsNear(member.Name, ["outcomes", "cases", "states", "bernoulli"]));
        return !hasWork
            && 2 * keys.Count(key => Spelling.IsNear(key, [.. ModelKeys, .. JobKeys, .. ArmKeys])) < keys.Length;
    }
}
