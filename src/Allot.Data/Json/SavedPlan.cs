using System.Text.Json;
using Allot.Bounds;
using Allot.Episodes;
using Allot.Planning;
using Allot.Processes;
using Allot.Simulation;

namespace Allot.Data.Json;

/// <summary>
/// A plan file: the figures, the model, the prices that prove the bound, and the policy. docs/files.md describes it.
/// </summary>
internal sealed record SavedPlan(Model Model, string PolicyName, StoredPolicy Strategy, Estimate Estimate, long Seed)
{
    public const int Version = 1;

    public bool Learns { get; init; }

    /// <summary>Whether the file says that the plan is optimal. An opened plan works that out from its figures.</summary>
    public bool ClaimsOptimal { get; init; }

    /// <summary>Null if the file has none.</summary>
    public RewardRange? Range { get; init; }

    public required double Bound { get; init; }

    public required double BoundLower { get; init; }

    public required StopReason BoundStopReason { get; init; }

    /// <summary>
    /// Null when the bound is the exact solver's. Only the tick of its grid is stored; the rest follows from the model.
    /// </summary>
    public required Certificate? Prices { get; init; }

    public static bool Recognises(JsonElement root) =>
        root.ValueKind == JsonValueKind.Object && root.TryGetProperty("model", out _);

    public static SavedPlan Read(string source, JsonElement root, bool packed = false, EarlierWork? earlier = null)
    {
        if (!Recognises(root))
        {
            throw new AllotException(
                $"{source}: this is not a saved plan; make one with: allot plan INPUT --out plan.json"
            );
        }
        if (Field(source, root, "version", value => value.GetDouble()) is not Version and var version)
        {
            throw new AllotException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{source}: plan version {version} is not one that this release reads (it reads "
                        + $"{Version}); upgrade Allot"
                )
            );
        }
        double Number(string key) => Field(source, root, key, value => value.GetDouble());
        double Figure(string key) =>
            Says("priorOnly") && Field(source, root, key, value => value.ValueKind) == JsonValueKind.Null
                ? double.NaN
                : Number(key);
        bool Says(string key) =>
            root.TryGetProperty(key, out JsonElement value) && value.ValueKind == JsonValueKind.True;
        StopReason Reason(string key) =>
            Field(source, root, key, value =>
                (StopReason)Math.Max(0, Array.IndexOf(Words.StopReasons, value.GetString()))
            );
        Model model = ModelReader.Read(
            source,
            root.GetProperty("model"),
            read =>
                double.IsNaN(read.Budget)
                    ? throw new AllotException($"{source}: the plan's model has no budget; plan again")
                    : read,
            packed,
            earlier
        );
        return new(
            model with
            {
                IsBudgetBare = Says("bareBudget"),
            },
            Field(source, root, "policy", value => value.GetString()!),
            Field(source, root, "strategy", ReadStrategy),
            new(Figure("value"), Figure("standardError"), (long)Number("runs"), Reason("stopReason")),
            Field(source, root, "seed", value => value.GetInt64())
        )
        {
            Learns = Says("learns"),
            ClaimsOptimal = Says("optimal"),
            Range = root.TryGetProperty("range", out _) ? Field(source, root, "range", ReadRange) : null,
            Bound = Figure("bound"),
            BoundLower = Figure("boundLower"),
            BoundStopReason = Reason("boundStopReason"),
            Prices = Field(source, root, "prices", ReadPrices),
        };
    }

    public static void Write(Utf8JsonWriter writer, Plan plan, bool packed = false, EarlierWork? earlier = null)
    {
        writer.WriteStartObject();
        writer.WriteNumber("version", Version);
        WriteFigures(writer, plan);
        writer.WriteNumber("seed", plan.Seed);
        if (plan.Learns)
            writer.WriteBoolean("learns", true);
        if (plan.IsPriorOnly)
            writer.WriteBoolean("priorOnly", true);
        if (plan.Model.IsBudgetBare && plan.Instance.HasJobs)
            writer.WriteBoolean("bareBudget", true);
        writer.WritePropertyName("model");
        ModelWriter.Write(writer, plan.Model, packed, earlier);
        WritePrices(writer, plan.Bound.Certificate);

        StoredPolicy stored = plan.Strategy.Settings.Store();
        writer.WriteStartObject("strategy");
        writer.WriteString("kind", stored.Kind);
        foreach ((string name, double[] values) in stored.Tables)
            writer.WriteNumbers(name, values);
        writer.WriteEndObject();
        writer.WriteEndObject();
    }

    /// <summary>The plan, ready to follow.</summary>
    public Plan Open()
    {
        var instance = new Instance(Model);
        Certificate? prices = Prices is { Grid: { } grid }
            ? Prices with
            {
                Grid = TimeGrid.Of(grid.Tick, Model.Budget, isExact: false),
            }
            : Prices;
        PolicySettings settings = PolicyRegistry.Read(Strategy);
        return new(
            instance,
            PolicyName,
            new DeferredPolicy(
                Learns && instance.CanLearn ? PolicyRegistry.Learning(settings, instance) : settings,
                instance
            ),
            Estimate,
            new(Bound, BoundLower, BoundStopReason, prices),
            Seed
        )
        {
            KnownRange = Range,
        };
    }

    private static void WriteFigures(Utf8JsonWriter writer, Plan plan)
    {
        writer.WriteString("policy", plan.Policy);
        writer.WriteNumberOrNull("value", plan.Value);
        writer.WriteNumberOrNull("standardError", plan.StandardError);
        if (plan.KnownRange is { } range)
            writer.WriteNumbers("range", [range.Low, range.High]);
        writer.WriteNumberOrNull("bound", plan.Bound.Value);
        writer.WriteNumberOrNull("gap", plan.Gap);
        writer.WriteBoolean("optimal", plan.IsOptimal);
        writer.WriteString("stopReason", Words.Of(plan.StopReason));
        writer.WriteNumber("runs", plan.Runs);
        writer.WriteNumberOrNull("boundLower", plan.Bound.Lower);
        writer.WriteString("boundStopReason", Words.Of(plan.Bound.StopReason));
    }

    private static void WritePrices(Utf8JsonWriter writer, Certificate? prices)
    {
        if (prices is null)
        {
            writer.WriteNull("prices");
            return;
        }

        writer.WriteStartObject("prices");
        writer.WriteNumber("flat", prices.FlatPrice);
        writer.WriteNumber("exploit", prices.ExploitPrice);
        if (prices.Grid is { } grid)
            writer.WriteNumber("tick", grid.Tick);
        if (prices.SearchTrials is { } trials)
            writer.WriteNumber("searchTrials", trials);
        if (prices.Reach is { } reach)
            writer.WriteNumber("reach", reach);
        writer.WriteNumbers("perTick", prices.TickPrices);
        writer.WriteNumbers("revealDepths", StoredPolicy.Numbers(prices.RevealDepths));
        writer.WriteEndObject();
    }

    private static Certificate? ReadPrices(JsonElement prices) =>
        prices.ValueKind == JsonValueKind.Null
            ? null
            : new(
                prices.TryGetProperty("tick", out JsonElement tick) ? new TimeGrid(tick.GetDouble(), 0, false) : null,
                Numbers(prices.GetProperty("perTick")),
                prices.GetProperty("flat").GetDouble(),
                prices.GetProperty("exploit").GetDouble(),
                Array.ConvertAll(Numbers(prices.GetProperty("revealDepths")), depth => (int)depth)
            )
            {
                SearchTrials = prices.TryGetProperty("searchTrials", out JsonElement trials) ? trials.GetInt64() : null,
                Reach = prices.TryGetProperty("reach", out JsonElement reach) ? reach.GetDouble() : null,
            };

    private static RewardRange ReadRange(JsonElement range) =>
        Numbers(range) is [var low, var high] ? new(low, high) : throw new FormatException("A range has two ends.");

    private static StoredPolicy ReadStrategy(JsonElement strategy)
    {
        var tables = new List<(string, double[])>();
        foreach (JsonProperty table in strategy.EnumerateObject())
        {
            if (table.Value.ValueKind == JsonValueKind.Array)
                tables.Add((table.Name, Numbers(table.Value)));
        }

        return new(strategy.GetProperty("kind").GetString()!, [.. tables]);
    }

    private static double[] Numbers(JsonElement list)
    {
        double[] values = new double[list.GetArrayLength()];
        int count = 0;
        foreach (JsonElement value in list.EnumerateArray())
            values[count++] = value.GetDouble();
        return values;
    }

    private static T Field<T>(string source, JsonElement root, string key, Func<JsonElement, T> read)
    {
        try
        {
            return read(root.GetProperty(key));
        }
        catch (Exception failure) when (failure is KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new AllotException($"{source}: the plan's '{key}' is missing or damaged; plan again");
        }
    }
}
