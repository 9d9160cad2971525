namespace Allot.Data.Columns;

internal enum TableKind
{
    History,
    Curves,
    Counts,
    Transitions,
    Contacts,
}

/// <summary>Tells what a table is about from its columns.</summary>
internal static class TableKinds
{
    public static TableKind Kind(this Sample sample, ReadOptions options)
    {
        Table table = sample.Table;
        bool Has(string role) => table.Find(role, options, lenient: true) >= 0;
        bool Names(string role) => options.Columns.ContainsKey(role) && Has(role);
        bool HasRuns() => Has("job") && DurationChoice.Exists(sample, options);

        // Runs may well have a reward or an error, which only a goal turns into a metric.
        bool HasMetric() =>
            Has("value") || (MetricChoice.Columns(table).Length > 0 && (options.Goal != MetricGoal.None || !HasRuns()));

        // A history of CI jobs may have a stage and a customer too.
        bool HasLeads() => (Has("lead") || options.Unit == "calls") && Has("stage") && !HasRuns();
        return Names("lead")
            || Names("stage")
            || HasLeads()
            || (options.Wanted == TableKind.Contacts && (Has("lead") || Has("stage") || !HasRuns()))
                ? TableKind.Contacts
            : Names("variant") || Names("successes") || Names("trials") ? TableKind.Counts
            : table.Roles.ContainsKey("duration") ? TableKind.History
            : table.Roles.ContainsKey("value") ? TableKind.Curves
            : Has("trials") && (Has("successes") || Has("rate")) ? TableKind.Counts
            : Has("variant") && ConversionColumn(sample, options) >= 0 ? TableKind.Counts
            : Has("from") && Has("to") && !Has("status") && (Has("arm") || !Has("job")) ? TableKind.Transitions
            : Has("step") && HasMetric() && (Has("trial") || !HasRuns()) ? TableKind.Curves
            : options.Wanted is { } wanted && !HasRuns() ? wanted
            : TableKind.History;
    }

    /// <summary>In a table with a row for each user, the column that says who converted, or -1.</summary>
    public static int ConversionColumn(Sample sample, ReadOptions options)
    {
        Table table = sample.Table;
        int column = table.Find("converted", options, lenient: true);
        if (options.Columns.ContainsKey("successes") || (column < 0 && !DurationChoice.Exists(sample, options)))
        {
            column = table.Find("successes", options, lenient: true) is >= 0 and var counted
                ? counted
                : table.FirstOf("success", "outcome");
        }

        return column >= 0 && Sample.AreMostly(sample.Cells(column), cell => StatusWords.Truth(cell) is not null)
            ? column
            : -1;
    }

    public static string Word(this TableKind kind) => kind.ToString().ToLowerInvariant();
}
