using System.Text.Json;
using Allot.Data.Formats;

namespace Allot.Data.Tools;

/// <summary>Programs that write one JSON value, with a table somewhere in it.</summary>
internal static class ToolJson
{
    /// <summary>Whether a key at the top of an object shows that it is one of these, and no model.</summary>
    public static bool IsTelling(string key) =>
        key is "log_history" or "results" or "meta" or "eval" or "testResults" or "stats"
        || key.Contains("::", StringComparison.Ordinal);

    /// <summary>Null for rows of objects.</summary>
    public static Table? TryOpen(InputFile file, ReadOptions options)
    {
        ReadOnlySpan<char> start = file.Text.AsSpan().TrimStart();
        bool isArray = start[0] == '[';
        JsonElement[] first = FirstObjects(file);
        bool isOneObject = !isArray && first.Length == 1;
        if (options.Rows is not null || (!isOneObject && first.Any(NestedRows.HoldsRuns)))
        {
            JsonElement[] values = isOneObject ? first : [.. LenientJson.Values(file).Select(value => value.Value)];
            JsonElement whole = values is [var only]
                ? only
                : JsonElement.Parse($"[{string.Join(',', values)}]", Json.JsonFile.Lenient);
            return NestedRows.TryOpen(whole, file, options) is { } rows
                ? TableFormats.Interpret(rows, file, options)
                : null;
        }

        if (isArray ? start[1..].TrimStart() is not ['[', ..] : !isOneObject)
            return null;
        JsonElement root = isOneObject ? first[0] : LenientJson.Values(file)[0].Value;
        return isArray ? TensorBoardExport.OfJson(root, file)
            : root.At("log_history").ValueKind == JsonValueKind.Array ? TrainerState(root, file)
            : root.At("results").Items() is [var result, ..] results && result.At("times").Items().Length > 0
                ? Hyperfine(results, file, options)
            : root.At("jobs").Items() is [var job, ..] jobs && job.At("job_id").Cell().Length > 0
                ? SlurmAccounting.OfJson(jobs, file)
            : root.Members() is [_, ..] tests && tests.All(test => test.Name.Contains("::", StringComparison.Ordinal))
                ? PytestDurations(tests, file)
            : InspectLog.Recognises(root) ? InspectLog.OfJson(root, file, options)
            : root.Members() is [var listed, ..] && InspectLog.Recognises(listed.Value)
                ? throw ForeignFiles.Fault(file, "the index of an Inspect eval set", "name the folder of its logs")
            : JavaScriptReports.TryOpen(root, file, options) is { } report ? report
            : NestedRows.TryOpen(root, file, options) is { } nested ? TableFormats.Interpret(nested, file, options)
            : root.Members()
                .Any(member => member.Value.Cell().Length > 0 && Headers.Recognised([member.Name], options) > 0)
                ? null
            : throw Foreign(file.Name, root);
    }

    public static AllotException Foreign(string name, JsonElement root) =>
        new(
            $"{name}: this seems to be JSON of another program, "
                + $"with the keys {Headers.List([.. root.Members().Select(member => member.Name)])}, "
                + "and neither a model nor a table; "
                + "write its runs as CSV or JSON Lines with job and duration, or see 'allot schema model'"
        );

    /// <summary>Those that the file, or its list, begins with. None if it is broken, which its reader then reports.</summary>
    private static JsonElement[] FirstObjects(InputFile file)
    {
        // Enough to get past empty suites, and nothing beside a million rows.
        const int Most = 100;
        var reader = new Utf8JsonReader(LenientJson.Repair(file.Utf8Text).Span, LenientJson.Options);
        List<JsonElement> objects = [];
        try
        {
            while (objects.Count < Most && reader.Read())
            {
                if (reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.EndArray))
                    objects.Add(JsonElement.ParseValue(ref reader));
            }

            return [.. objects];
        }
        catch (JsonException)
        {
            return [];
        }
    }

    /// <summary>
    /// Hugging Face's Trainer. Each checkpoint has the log so far, so the trial is the folder above them.
    /// </summary>
    private static Table TrainerState(JsonElement root, InputFile file)
    {
        JsonElement[] entries = root.At("log_history").Items();
        string[] keys = [.. entries.SelectMany(LenientJson.Members).Select(member => member.Name).Distinct()];
        string trial = string.Join(
            '/',
            file.PlainPath.Split('/').Where(part => !part.StartsWith("checkpoint-", StringComparison.Ordinal))
        );
        IEnumerable<Row> rows = entries.Select(
            (entry, at) => new Row(at + 1, [.. keys.Select(key => entry.At(key).Cell())])
        );
        var log = new Table(file.Name, "", keys, rows) { RowWord = "entry" };
        return log.WithRoles("a Trainer's state", row => row with { Cells = [trial] }, ("trial", "the path"));
    }

    private static Table Hyperfine(JsonElement[] results, InputFile file, ReadOptions options)
    {
        Row Run(JsonElement result, JsonElement time, int at)
        {
            // A run that a signal ended has a null exit code.
            string code = result.At("exit_codes").Items() is var codes && at < codes.Length ? codes[at].Cell() : "0";
            Verdict verdict = StatusWords.OfExitCode(code, options) ?? Verdict.Killed;
            return new(at + 1, [result.At("command").Cell(), time.Cell(), verdict.ToWord()]);
        }

        IEnumerable<Row> rows = results.SelectMany(result =>
            result.At("times").Items().Select((time, at) => Run(result, time, at))
        );
        return Table.OfRoles(
            file.Name,
            "hyperfine's results",
            rows,
            ("job", "command"),
            ("duration", "times"),
            ("status", "exit_codes")
        ) with
        {
            RowWord = "run",
        };
    }

    /// <summary>pytest-split's .test_durations, which maps each test's id to its seconds.</summary>
    private static Table PytestDurations(JsonProperty[] tests, InputFile file) =>
        Table.OfRoles(
            file.Name,
            "pytest-split's durations",
            tests.Select((test, at) => new Row(at + 1, [test.Name, test.Name.Split("::")[0], test.Value.Cell()])),
            ("job", "the keys"),
            ("group", "the file"),
            ("duration", "the values")
        ) with
        {
            RowWord = "entry",
        };
}
