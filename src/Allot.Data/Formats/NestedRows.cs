using System.Text.Json;

namespace Allot.Data.Formats;

/// <summary>JSON with its rows somewhere inside: lists of objects at any depth, or objects by the names of their jobs.</summary>
internal static class NestedRows
{
    /// <summary>What --rows calls the file's own object.</summary>
    private const string Root = ".";

    /// <summary>Runs that take so many times as long as the whole file says it took are in milliseconds, and not merely parallel.</summary>
    private const double MostParallel = 50;

    private static readonly string[] ModelWords = ["outcomes", "cases", "states", "bernoulli"];

    /// <summary>Null if no place but the <paramref name="root"/> itself could hold the rows.</summary>
    public static Table? TryOpen(JsonElement root, InputFile file, ReadOptions options)
    {
        Place[] all =
        [
            .. Holders(root, "", isInList: false)
                .GroupBy(each => each.Path, each => each.Holder)
                .Select(same => new Place(same.Key, [.. same])),
        ];
        Place[] rivals = options.Rows switch
        {
            null => Likely(root, all),
            Root => [new(Root, [root])],
            var named => Array.FindAll(all, place => $".{place.Path}".EndsWith($".{named}", StringComparison.Ordinal)),
        };
        if (options.Rows is null && rivals is [] or [{ Path: Root }])
            return null;

        string? doubt =
            options.Rows is not null ? (rivals.Length == 0 ? $"--rows {options.Rows} names no place" : null)
            : rivals is not [var only] ? "its rows could be in several places"
            : Totals(root, only.Count) is [_, ..] totals && !totals.Contains(only.Count) && totals.Max() > only.Count
                ? $"it counts {totals.Max():N0} rows, which '{only.Path}' does not hold"
            : all.Any(other => !other.IsWithin(only) && other.Count > only.Count && other.Size > only.Size)
                ? $"'{only.Path}' would leave out most of it"
            : null;
        if (doubt is not null)
        {
            IEnumerable<string> places = (rivals.Length > 1 ? rivals : all)
                .OrderByDescending(place => place.Count)
                .Take(Headers.MostListed)
                .Select(place => $"--rows {Gaps.Quoted(place.Path is "" ? Root : place.Path)} ({place.Count:N0})");
            throw new AllotException(
                $"{file.Name}: {doubt}; name the one that holds the runs with {string.Join(" or ", places)}"
            );
        }

        Place chosen = new(options.Rows ?? rivals[0].Path, [.. rivals.SelectMany(place => place.Holders)]);
        Table table = InUnitOfFile(Of(chosen, file, options), root);
        return table with
        {
            Format = chosen.Path is "" ? "JSON with a key for each job" : $"JSON with its rows under '{chosen.Path}'",
        };
    }

    /// <summary>Whether a value is made of runs that have names, or of the steps of a curve.</summary>
    public static bool HoldsRows(JsonElement value) =>
        Holders(value, "key", isInList: false)
            .DistinctBy(each => each.Path)
            .Any(each => new Place(each.Path, [each.Holder]).CouldHoldRows);

    /// <summary>Whether a row has lists of runs within it, as a suite has its tests.</summary>
    public static bool HoldsRuns(JsonElement row) =>
        Holders(row, "row", isInList: true)
            .Select(each => new Place(each.Path, [each.Holder]))
            .Any(place => place.CouldHoldRows && HasOutcome(place.First));

    /// <summary>Whether an object tells what a run cost or how it ended, and is no part of a model.</summary>
    public static bool IsRun(JsonElement entry) =>
        !entry.Members().Any(field => ModelWords.Contains(field.Name))
        && (HasMeasure(FieldsOf(entry, depth: 0)) || HasOutcome(entry));

    /// <summary>A list within the rows, such as an agent's steps, is a rival only if its entries have outcomes of their own.</summary>
    private static Place[] Likely(JsonElement root, Place[] all)
    {
        Place[] places = Array.FindAll(all, place => place.CouldHoldRows);
        places = Array.FindAll(places, place =>
            HasOutcome(place.First) || !places.Any(outer => outer != place && place.IsWithin(outer))
        );

        // Beside a list, a smaller dictionary sums it up.
        places = Array.FindAll(places, place =>
            !place.IsKeyed || !places.Any(list => !list.IsKeyed && list.Count >= place.Count)
        );
        Table own = FieldsOf(root, depth: 0);
        return HasName(own) && HasOutcome(root) && (HasMeasure(own) || ImpliedDurations.Exist(own))
            ? [new(Root, [root]), .. places]
            : places;
    }

    /// <summary>Each list or dictionary of objects, with its dotted path. A key that repeats itself, as suites within suites do, counts once.</summary>
    private static IEnumerable<(string Path, JsonElement Holder)> Holders(JsonElement value, string path, bool isInList)
    {
        IEnumerable<(string, JsonElement)> Within(JsonElement entry, bool isListed) =>
            entry
                .Members()
                .Where(member => member.Value.ValueKind is JsonValueKind.Array or JsonValueKind.Object)
                .SelectMany(member =>
                    Holders(
                        member.Value,
                        path is "" ? member.Name
                            : Headers.Leaf(path) == member.Name && isListed ? path
                            : $"{path}.{member.Name}",
                        isListed
                    )
                );
        return value.Items() is [{ ValueKind: JsonValueKind.Object }, ..] entries
                ? entries.SelectMany(entry => Within(entry, isListed: true)).Prepend((path, value))
            : !isInList && (IsKeyed(value) || (HasTwoKeys(value) && (path is not "" || value.Members().Length > 1)))
                ? [(path, value)]
            : Within(value, isInList);
    }

    private static Table FieldsOf(JsonElement entry, int depth)
    {
        static IEnumerable<string> Names(JsonElement parent, int deeper) =>
            parent
                .Members()
                .SelectMany(field =>
                    field.Value.ValueKind switch
                    {
                        JsonValueKind.Array => [],
                        JsonValueKind.Object => deeper > 0
                            ? Names(field.Value, deeper - 1).Select(name => $"{field.Name}.{name}")
                            : [],
                        _ => [field.Name],
                    }
                );
        return new("", "", [.. Names(entry, depth)], []);
    }

    private static bool HasName(Table fields) => fields.Candidates("job").Length > 0;

    private static bool HasMeasure(Table fields) =>
        fields.Header.Any(name => Amount.UnitOfColumn(name) is not null || DurationChoice.IsClock(name));

    private static bool HasOutcome(JsonElement entry) =>
        FieldsOf(entry, depth: 0).Header.Any(name => OutcomeColumn.SenseOf(name) is not null);

    private static bool IsKeyed(JsonElement value) =>
        value.Members() is [var first, ..] members
        && members.All(member => member.Value.ValueKind == JsonValueKind.Object)
        && IsRun(first.Value);

    /// <summary>Whether runs are keyed by their method and their job, in either order.</summary>
    private static bool HasTwoKeys(JsonElement value) =>
        value.Members() is [_, ..] outer && outer.All(member => IsKeyed(member.Value));

    /// <summary>What the file says of all its runs, outside any list or dictionary of them.</summary>
    private static IEnumerable<(string Key, string Cell)> Figures(JsonElement value) =>
        IsKeyed(value) || HasTwoKeys(value)
            ? []
            : value
                .Members()
                .SelectMany(member =>
                    member.Value.Cell() is [_, ..] cell ? [(member.Name, cell)] : Figures(member.Value)
                );

    /// <summary>The file's own counts of its runs, and any count of passes that alone is more than the <paramref name="rows"/>.</summary>
    private static int[] Totals(JsonElement root, int rows) =>
        [
            .. Figures(root)
                .Where(figure =>
                    Headers.WordsOf(figure.Key).Except(["num", "count"]).ToArray()
                        is ["total"]
                            or ["tests"]
                            or ["total", "tests"]
                    || (
                        OutcomeColumn.SenseOf(figure.Key) == OutcomeColumn.Sense.Success
                        && Sample.Number(figure.Cell) > rows
                    )
                )
                .Select(figure => StatusWords.Whole(figure.Cell))
                .OfType<int>(),
        ];

    /// <summary>The file's own start and end show the unit of bare durations.</summary>
    private static Table InUnitOfFile(Table table, JsonElement root)
    {
        (string Key, string Cell)[] figures = [.. Figures(root)];
        var whole = new Sample(
            new("", "", [.. figures.Select(figure => figure.Key)], [new(1, [.. figures.Select(figure => figure.Cell)])])
        );
        int column = Array.IndexOf(table.Header, "duration");
        return
            column >= 0
            && ImpliedDurations.SecondsOf(whole) is > 0 and var span
            && table.Rows.Sum(row => Sample.Number(row[column])) > MostParallel * span
            ? table with
            {
                Header = [.. table.Header[..column], "duration (ms)", .. table.Header[(column + 1)..]],
            }
            : table;
    }

    private static Table Of(Place place, InputFile file, ReadOptions options)
    {
        (string[] Keys, JsonElement Run)[] runs = [.. place.Entries];
        string lines = string.Join('\n', runs.Select(entry => entry.Run.GetRawText().ReplaceLineEndings(" ")));
        Table table = JsonRows.Open(new(file.Name, System.Text.Encoding.UTF8.GetBytes(lines)), options) with
        {
            RowWord = "entry",
        };
        Row Keys(Row row) => row with { Cells = runs[row.Line - 1].Keys };

        // There are fewer methods than jobs.
        int Values(int key) => runs.DistinctBy(run => run.Keys[key]).Count();
        return runs[0].Keys.Length switch
        {
            0 => table,
            1 => table.WithRoles("", Keys, ("job", "the keys")),
            _ when Values(0) <= Values(1) => table.WithRoles(
                "",
                Keys,
                ("method", "the outer keys"),
                ("job", "the inner keys")
            ),
            _ => table.WithRoles("", Keys, ("job", "the outer keys"), ("method", "the inner keys")),
        };
    }

    private sealed record Place(string Path, JsonElement[] Holders)
    {
        public bool IsKeyed => Path != Root && Holders[0].ValueKind == JsonValueKind.Object;

        public IEnumerable<(string[] Keys, JsonElement Run)> Entries =>
            Holders.SelectMany(holder =>
                Path == Root ? [([], holder)]
                : !IsKeyed ? holder.Items().Select(entry => ((string[])[], entry))
                : NestedRows.IsKeyed(holder)
                    ? holder.Members().Select(member => ((string[])[member.Name], member.Value))
                : holder
                    .Members()
                    .SelectMany(outer =>
                        outer.Value.Members().Select(inner => ((string[])[outer.Name, inner.Name], inner.Value))
                    )
            );

        public JsonElement First => Entries.First().Run;

        public int Count => Entries.Count();

        public long Size =>
            Holders.Sum(holder => (long)System.Runtime.InteropServices.JsonMarshal.GetRawUtf8Value(holder).Length);

        public bool CouldHoldRows =>
            IsKeyed
            || FieldsOf(First, depth: 0).Candidates("step").Length > 0
            || (
                IsRun(First)
                && HasName(FieldsOf(First, depth: 0))
                && FieldsOf(First, depth: 2) is var fields
                && (HasMeasure(fields) || ImpliedDurations.Exist(fields))
            );

        public bool IsWithin(Place outer) =>
            outer.Path is "" || $"{Path}.".StartsWith($"{outer.Path}.", StringComparison.Ordinal);
    }
}
