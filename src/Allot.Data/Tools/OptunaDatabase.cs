using Allot.Data.Formats;
using Microsoft.Data.Sqlite;

namespace Allot.Data.Tools;

/// <summary>Optuna's SQLite storage. It is opened read-only, so a study that is running is not disturbed.</summary>
internal static class OptunaDatabase
{
    private const string Tables = """
        SELECT count(*) FROM sqlite_master
        WHERE type = 'table' AND name IN ('studies', 'study_directions', 'trials', 'trial_intermediate_values')
        """;

    private const string Trials = """
        SELECT trial_id, study_name, number, direction, state, datetime_start, datetime_complete
        FROM trials JOIN studies USING (study_id) JOIN study_directions USING (study_id)
        WHERE objective = 0 ORDER BY trial_id
        """;

    /// <summary>Optuna stores NaN and infinity as null.</summary>
    private const string Values = "SELECT trial_id, step, intermediate_value FROM trial_intermediate_values";

    public static bool Recognises(ReadOnlySpan<byte> bytes) => bytes.StartsWith("SQLite format 3\0"u8);

    public static Table Open(InputFile file, ReadOptions options)
    {
        // SQLite needs a file, which a pipe or gzip is not.
        bool isOnDisk =
            !file.IsPacked && new FileInfo(file.Name) is { Exists: true } own && own.Length == file.Bytes.Length;
        string path = isOnDisk ? Path.GetFullPath(file.Name) : Path.GetTempFileName();
        try
        {
            if (!isOnDisk)
                File.WriteAllBytes(path, file.Bytes);
            return OptunaTrials.ToTable(Read(path, file), file.Name, "an Optuna database", options);
        }
        catch (SqliteException failure)
        {
            throw new AllotException(
                $"{file.Name}: the database cannot be read ({failure.Message}); export its trials as CSV"
            );
        }
        finally
        {
            if (!isOnDisk)
                File.Delete(path);
        }
    }

    private static List<OptunaTrial> Read(string path, InputFile file)
    {
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = path,
            Mode = SqliteOpenMode.ReadOnly,
            Pooling = false,
        };
        using var database = new SqliteConnection(settings.ConnectionString);
        database.Open();
        if (Query(database, Tables, file.Name).First() is not ["4"])
        {
            throw ForeignFiles.Fault(
                file,
                "a SQLite database that is not Optuna's",
                "export the table, as with sqlite3 -csv -header"
            );
        }

        Dictionary<string, OptunaTrial> trials = [];
        foreach (string[] row in Query(database, Trials, file.Name))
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

        foreach (string[] row in Query(database, Values, file.Name))
            trials.GetValueOrDefault(row[0])?.Values[row[1]] = row[2].Length > 0 ? row[2] : "NaN";
        return [.. trials.Values];
    }

    private static IEnumerable<string[]> Query(SqliteConnection database, string query, string source)
    {
        using var command = new SqliteCommand(query, database);
        using SqliteDataReader reader = command.ExecuteReader();
        for (int rows = 1; reader.Read(); rows++)
        {
            if (rows > FileLimits.Rows)
                throw FileLimits.TooManyRows(source);
            yield return
            [
                .. Enumerable
                    .Range(0, reader.FieldCount)
                    .Select(column => Convert.ToString(reader.GetValue(column), CultureInfo.InvariantCulture) ?? ""),
            ];
        }
    }
}
