namespace Allot.Data.Tools;

/// <summary>
/// MLflow's SQL store, and tables that were exported from it. It keeps NaN as 0 with a flag, and infinity as the largest
/// number. Deleting a run only marks it.
/// </summary>
internal static class MlflowDatabase
{
    private const string Metrics = """
        SELECT run_uuid, step, key, CASE WHEN is_nan OR abs(value) > 1e308 THEN 'NaN' ELSE value END, experiments.name,
            'deleted' IN (runs.lifecycle_stage, experiments.lifecycle_stage)
        FROM metrics JOIN runs USING (run_uuid) JOIN experiments USING (experiment_id)
        """;

    public static Table? TryRead(SqliteFile database)
    {
        if (!database.HasTables("experiments", "runs", "metrics"))
            return null;

        List<Row> rows =
        [
            .. database
                .LongQuery(Metrics)
                .Select(
                    (cells, at) =>
                        cells[^1] == "1" ? Row.LeftOut(at + 1, "values of deleted runs") : new(at + 1, cells[..^1])
                ),
        ];
        return Table.OfRoles(
            database.Source,
            "an MLflow database",
            rows,
            ("trial", "run_uuid"),
            ("step", "step"),
            ("metric", "key"),
            ("value", "value"),
            ("experiment", "experiment")
        ) with
        {
            RowWord = "row",
        };
    }

    public static Table? TryInterpret(Table table)
    {
        (int value, int isNaN, int stage) = (
            table.FirstOf("value"),
            table.FirstOf("is_nan"),
            table.FirstOf("lifecycle_stage")
        );
        Row Read(Row row) =>
            row[stage] == "deleted" ? Row.LeftOut(row.Line, "values of deleted runs")
            : StatusWords.Truth(row[isNaN]) == true
                ? row with
                {
                    Cells = [.. row.Cells.Select((cell, column) => column == value ? "NaN" : cell)],
                }
            : row;
        return value < 0 || (isNaN < 0 && stage < 0) ? null : table with { Rows = table.Rows.Select(Read) };
    }
}
