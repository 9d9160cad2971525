using System.Text.Json;

namespace Allot.Data.Json;

/// <summary>
/// Writes a model file, leaving out what is at its default. Reading it back gives the same model, bit for bit.
/// </summary>
internal static class ModelWriter
{
    /// <summary>A journal holds its outcomes <paramref name="isPacked"/>, and refers to what it holds of <paramref name="earlier"/> work.</summary>
    public static void Write(Utf8JsonWriter writer, Model model, bool isPacked = false, EarlierWork? earlier = null)
    {
        PackedOutcomes? packed = isPacked ? new() : null;
        writer.WriteStartObject();
        writer.WriteNumber("version", VersionOf(model));
        if (!double.IsNaN(model.Budget))
            writer.WriteNumber("budget", model.Budget);
        Optional(writer, "unit", model.Unit);
        Optional(writer, "workers", model.Workers, 1);
        Optional(writer, "exploits", model.Exploits, 0);
        WriteTries(writer, model);
        Optional(writer, "keep", model.KeepsBest ? Words.Keeps[(int)model.Keep] : null);
        Optional(writer, "enough", model.Enough ?? 0, 0);
        Optional(writer, "interrupt", model.Jobs.IsDefaultOrEmpty ? null : Words.Of(model.Interrupt));
        Optional(writer, "rewardStatus", model.RewardsFailure ? "failed" : null);
        if (model.IsGuessed)
            writer.WriteBoolean("guessed", true);
        if (model.LacksCounts)
            writer.WriteBoolean("lacksCounts", true);
        if (model.Split is { } test)
            SplitJson.Write(writer, test);
        WriteMethodRuns(writer, model);
        WritePace(writer, model);
        WriteFeatures(writer, model.Features);
        if (earlier?.HasCasesOf(model) == true)
            writer.WriteString("cases", EarlierWork.Key);
        else if (model.HasCases)
            Write(writer, model.Cases, packed);
        if (model.Funnel is { } funnel)
            FunnelJson.Write(writer, funnel);
        else
            WriteWork(writer, model, packed, earlier);
        writer.WriteEndObject();
    }

    private static void WriteWork(Utf8JsonWriter writer, Model model, PackedOutcomes? packed, EarlierWork? earlier)
    {
        writer.WriteStartArray(model.Jobs.IsDefaultOrEmpty ? "arms" : "jobs");
        foreach (Job job in model.Jobs)
        {
            if (earlier?.Find(job) is not var (number, isSame))
                Write(writer, job, packed);
            else if (isSame)
                writer.WriteNumberValue(number);
            else
                WriteLike(writer, job, number);
        }

        foreach (Arm arm in model.Arms)
            Write(writer, arm);
        writer.WriteEndArray();
    }

    private static void WriteLike(Utf8JsonWriter writer, Job job, int number)
    {
        writer.WriteStartObject();
        writer.WriteNumber(EarlierWork.Key, number);
        writer.WriteString("name", job.Name);
        Optional(writer, "count", job.Count, 1);
        Optional(writer, "best", job.Best, 0);
        if (!job.Tried.IsEmpty)
            WriteTried(writer, job);
        End(writer);
    }

    private static int VersionOf(Model model)
    {
        bool hasActions = model
            .Arms.OfType<MarkovArm>()
            .Any(arm => arm.States.Any(state => !state.Actions.IsDefaultOrEmpty));
        bool listsTries = model.Jobs.Any(job => job.Tried.Any(tried => tried.Method.Length == 0));
        return model.KeepsBest
            || model.Pace != Pace.Free
            || !model.MethodSeconds.IsEmpty
            || !model.Priced.IsEmpty
            || model.Split?.Variants.Any(variant => variant.Freedom > 0) == true
                ? 5
            : model.Split is not null || model.Funnel is not null ? 4
            : model.HasTries || listsTries ? 3
            : model.HasCases || hasActions ? 2
            : 1;
    }

    private static void WriteMethodRuns(Utf8JsonWriter writer, Model model)
    {
        ILookup<bool, string> byWhetherRun = model
            .Methods.Where(model.MethodRuns.ContainsKey)
            .ToLookup(method => model.MethodRuns[method] > 0);
        WriteNames(writer, "untested", [.. byWhetherRun[false]]);
        WriteByMethod(writer, "methodRuns", [.. byWhetherRun[true]], method => model.MethodRuns[method]);
        if (model.Priced.IsEmpty)
            return;
        writer.WriteStartObject("priced");
        foreach (string method in model.Priced.Keys.Order(StringComparer.Ordinal))
            writer.WriteBoolean(method, model.Priced[method]);
        writer.WriteEndObject();
    }

    private static void WritePace(Utf8JsonWriter writer, Model model)
    {
        if (model.Pace.Deadline is { } deadline)
            writer.WriteNumber("deadline", deadline);
        if (model.Pace.AtOnce is { } places)
            writer.WriteNumber("atOnce", places);
        WriteByMethod(
            writer,
            "atOnceByMethod",
            [.. model.Pace.AtOnceByMethod.Keys.Order(StringComparer.Ordinal)],
            method => model.Pace.PlacesOf(method)
        );
        WriteByMethod(writer, "methodSeconds", [.. model.MethodSeconds.Keys.Order(StringComparer.Ordinal)], method =>
            model.MethodSeconds[method]
        );
    }

    private static void WriteNames(Utf8JsonWriter writer, string key, string[] names)
    {
        if (names.Length == 0)
            return;
        writer.WriteStartArray(key);
        Array.ForEach(names, writer.WriteStringValue);
        writer.WriteEndArray();
    }

    private static void WriteByMethod(Utf8JsonWriter writer, string key, string[] methods, Func<string, double> number)
    {
        if (methods.Length == 0)
            return;
        writer.WriteStartObject(key);
        Array.ForEach(methods, method => writer.WriteNumber(method, number(method)));
        writer.WriteEndObject();
    }

    private static void WriteFeatures(Utf8JsonWriter writer, ImmutableArray<Feature> features)
    {
        if (features.IsEmpty)
            return;

        writer.WriteStartObject("features");
        foreach (Feature feature in features)
            writer.WriteString(feature.Name, Words.FeatureKinds[feature.IsOrdered ? 1 : 0]);
        writer.WriteEndObject();
    }

    private static void WriteTries(Utf8JsonWriter writer, Model model)
    {
        Optional(writer, "tries", model.Tries, 1);
        if (model.Tries == 1 && model.HasTries)
        {
            WriteByMethod(writer, "tries", [.. model.TriesByMethod.Keys.Order(StringComparer.Ordinal)], method =>
                model.TriesOf(method)
            );
        }
    }

    private static void Write(Utf8JsonWriter writer, Job job, PackedOutcomes? packed)
    {
        writer.WriteStartObject();
        writer.WriteString("name", job.Name);
        Optional(writer, "group", job.Group);
        Optional(writer, "count", job.Count, 1);
        Optional(writer, "command", job.Command);
        if (job.Evidence is { } evidence)
            writer.WriteNumber("evidence", evidence);
        if (job.Support is { } support)
            Write(writer, support);
        if (!job.Features.IsEmpty)
            writer.WriteNumbers("features", [.. job.Features.Select(level => (double)level)]);
        if (job.Cases.IsDefaultOrEmpty)
            Write(writer, "outcomes", job.Outcomes, packed);
        else
            WriteWeights(writer, job);
        Optional(writer, "best", job.Best, 0);
        if (!job.Tried.IsEmpty)
            WriteTried(writer, job);
        End(writer);
    }

    private static void Write(Utf8JsonWriter writer, ImmutableArray<JobCase> cases, PackedOutcomes? packed)
    {
        writer.WriteStartObject("cases");
        foreach (JobCase each in cases)
        {
            writer.WriteStartObject(each.Name);
            foreach (MethodOutcomes method in each.Methods)
                Write(writer, method.Name, method.Outcomes, packed);
            End(writer);
        }

        writer.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter writer, Support support)
    {
        writer.WriteStartObject("support");
        Optional(writer, "group", support.Group, 0);
        Optional(writer, "names", support.Names, 0);
        Optional(writer, "own", support.Own, 0);
        Optional(writer, "pooled", support.Pooled, 0);
        writer.WriteEndObject();
    }

    private static void WriteWeights(Utf8JsonWriter writer, Job job)
    {
        Optional(writer, "weight", job.Weight, 1);
        writer.WriteStartObject("cases");
        foreach (CaseWeight weight in job.Cases)
            writer.WriteNumber(weight.Case, weight.Probability);
        writer.WriteEndObject();
    }

    private static void WriteTried(Utf8JsonWriter writer, Job job)
    {
        writer.WritePropertyName("tried");
        if (job.Cases.IsDefaultOrEmpty)
        {
            Write(writer, job.Tried, isList: true);
            return;
        }

        writer.WriteStartObject();
        foreach (IGrouping<string, EarlierAttempt> tries in job.Tried.GroupBy(tried => tried.Method))
        {
            writer.WritePropertyName(tries.Key);
            Write(writer, tries, isList: tries.Count() > 1);
        }

        writer.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter writer, IEnumerable<EarlierAttempt> tries, bool isList)
    {
        if (isList)
            writer.WriteStartArray();
        foreach (EarlierAttempt tried in tries)
        {
            writer.WriteStartObject();
            writer.WriteNumber("duration", tried.Duration);
            writer.WriteBoolean("failed", tried.Failed);
            Optional(writer, "score", tried.Score, 0);
            writer.WriteEndObject();
        }

        if (isList)
            writer.WriteEndArray();
    }

    private static void Write(
        Utf8JsonWriter writer,
        string key,
        ImmutableArray<Outcome> outcomes,
        PackedOutcomes? packed
    )
    {
        if (packed is not null)
        {
            packed.Write(writer, key, outcomes);
            return;
        }

        writer.WriteStartArray(key);
        foreach (Outcome outcome in outcomes)
        {
            writer.WriteStartObject();
            if (outcome.Duration == Outcome.Never)
                writer.WriteString("duration", "never");
            else
                writer.WriteNumber("duration", outcome.Duration);
            writer.WriteNumber("reward", outcome.Reward);
            writer.WriteNumber("probability", outcome.Probability);
            if (!outcome.Progress.IsEmpty)
                ProgressJson.Write(writer, outcome.Progress);
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }

    private static void Write(Utf8JsonWriter writer, Arm arm)
    {
        writer.WriteStartObject();
        writer.WriteString("name", arm.Name);
        Optional(writer, "count", arm.Count, 1);
        if (arm is BernoulliArm prior)
        {
            writer.WriteStartObject("bernoulli");
            writer.WriteNumber("alpha", prior.Alpha);
            writer.WriteNumber("beta", prior.Beta);
            Optional(writer, "batch", prior.Batch, 1);
        }
        else
        {
            var chain = (MarkovArm)arm;
            Optional(
                writer,
                "metric",
                chain.Metric switch
                {
                    MetricGoal.Minimize => "minimize",
                    MetricGoal.Maximize => "maximize",
                    _ => null,
                }
            );
            if (chain.Race is { } race)
                Write(writer, race);

            writer.WriteString("start", chain.Start);
            writer.WriteStartObject("states");
            foreach (ArmState state in chain.States)
                Write(writer, state);
        }

        writer.WriteEndObject();
        End(writer);
    }

    private static void Write(Utf8JsonWriter writer, RaceSettings race)
    {
        writer.WriteStartObject("race");
        writer.WriteNumber("breadth", race.Breadth);
        writer.WriteNumber("doubt", race.Doubt);
        writer.WriteNumber("slopeGain", race.SlopeGain);
        writer.WriteNumber("rankGain", race.RankGain);
        writer.WriteNumber("fatigue", race.Fatigue);
        Optional(
            writer,
            "firstSteps",
            race.FirstStepsMislead is { } mislead ? Words.FirstSteps[mislead ? 1 : 0] : null
        );
        writer.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter writer, ArmState state)
    {
        writer.WriteStartObject(state.Name);
        Optional(writer, "reward", state.Reward, 0);
        Optional(writer, "exploitReward", state.ExploitReward, 0);
        Optional(writer, "duration", state.Duration, 1);
        if (state.MetricLimit is { } limit)
            writer.WriteNumber("metricLimit", limit);
        if (state.RankLimit is { } rank)
            writer.WriteNumber("rankLimit", rank);

        Write(writer, state.Next);
        if (!state.Actions.IsDefaultOrEmpty)
            Write(writer, state.Actions);
        End(writer);
    }

    private static void Write(Utf8JsonWriter writer, ImmutableArray<ArmAction> actions)
    {
        writer.WriteStartObject("actions");
        foreach (ArmAction action in actions)
        {
            writer.WriteStartObject(action.Name);
            Optional(writer, "reward", action.Reward, 0);
            Optional(writer, "duration", action.Duration, 1);
            Write(writer, action.Next);
            writer.WriteEndObject();
        }

        writer.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter writer, ImmutableArray<Transition> next)
    {
        if (next.IsDefaultOrEmpty)
            return;
        writer.WriteStartObject("next");
        foreach (Transition move in next)
            writer.WriteNumber(move.State, move.Probability);
        writer.WriteEndObject();
    }

    /// <summary>
    /// The writer holds everything until it is flushed, which for a large model would double the memory.
    /// </summary>
    private static void End(Utf8JsonWriter writer)
    {
        writer.WriteEndObject();
        if (writer.BytesPending > 1 << 16)
            writer.Flush();
    }

    private static void Optional(Utf8JsonWriter writer, string key, double value, double usual)
    {
        if (value != usual)
            writer.WriteNumber(key, value);
    }

    private static void Optional(Utf8JsonWriter writer, string key, string? value)
    {
        if (value is not null)
            writer.WriteString(key, value);
    }
}
