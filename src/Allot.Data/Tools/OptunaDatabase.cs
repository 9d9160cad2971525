namespace Allot.Data.Tools;

/// <summary>Optuna's SQLite storage.</summary>
internal static class OptunaDatabase
{
    private const string Trials = """
        SELECT trial_id, study_name, number, direction, state, datetime_start, datetime_complete
        FROM trials JOIN studies USING (study_id) JOIN study_directions USING (study_id)
        WHERE objective = 0 ORDER BY trial_id
        """;

    /// <summary>Optuna stores NaN and infinity as null.</summary>
    private const string Values = "SELECT trial_id, step, intermediate_value FROM trial_intermediate_values";

    public static Table? TryRead(SqliteFile database, ReadOptions options)
    {
        if (!database.HasTables("studies", "study_directions", "trials", "trial_intermediate_values"))
            return null;

        Dictionary<string, OptunaTrial> trials = [];
        foreach (string[] row in database.LongQuery(Trials))
        {
            MetricGoal goal = Enum.TryParse(row[3], ignoreCase: true, out MetricGoal named) ? named : MetricGoal.None;
            int number = int.TryParse(row[2], CultureInfo.InvariantCulture, out int given) ? given : trials.Count;
            trials[row[0]] = new(row[1], number, goal)
            {
                State = row[4],
                Start = row[5],
                End = row[6],
            };
        }

        foreach (string[] row in database.LongQuery(Values))
            trials.GetValueOrDefault(row[0])?.Values[row[1]] = row[2].Length > 0 ? row[2] : "NaN";
        return OptunaTrials.ToTable([.. trials.Values], database.Source, "an Optuna database", options);
    }
}
