using Allot.Data.Formats;
using Microsoft.Data.Sqlite;

namespace Allot.Data.Tools;

/// <summary>A tool's SQLite storage. It is opened read-only, so a study that is running is not disturbed.</summary>
internal sealed class SqliteFile(SqliteConnection database, string source)
{
    public string Source => source;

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
            var settings = new SqliteConnectionStringBuilder
            {
                DataSource = path,
                Mode = SqliteOpenMode.ReadOnly,
                Pooling = false,
            };
            using var connection = new SqliteConnection(settings.ConnectionString);
            connection.Open();
            var database = new SqliteFile(connection, file.Name);
            return OptunaDatabase.TryRead(database, options)
                ?? MlflowDatabase.TryRead(database)
                ?? throw ForeignFiles.Fault(
                    file,
                    "a SQLite database that is neither Optuna's nor MLflow's",
                    "export the table, as with sqlite3 -csv -header"
                );
        }
        catch (SqliteException failure)
        {
            throw new AllotException(
                $"{file.Name}: the database cannot be read ({failure.Message}); export its trials as CSV"
            );
        }
        catch (TypeInitializationException)
        {
            throw new AllotException(
                $"{file.Name}: SQLite's library cannot be loaded here, and on Linux needs glibc 2.34; export the trials as CSV"
            );
        }
        finally
        {
            if (!isOnDisk)
                File.Delete(path);
        }
    }

    public bool HasTables(params string[] names) =>
        !names.Except(Query("SELECT name FROM sqlite_master WHERE type = 'table'").Select(row => row[0])).Any();

    /// <summary>For a query that could pass the limit on rows, which counting finds out without holding them.</summary>
    public IEnumerable<string[]> LongQuery(string query) =>
        Query($"SELECT count(*) > {FileLimits.Rows} FROM ({query})").First() is ["1"]
            ? throw FileLimits.TooManyRows(source)
            : Query(query);

    public IEnumerable<string[]> Query(string query)
    {
        using var command = new SqliteCommand(query, database);
        using SqliteDataReader reader = command.ExecuteReader();
        while (reader.Read())
        {
            yield return
            [
                .. Enumerable
                    .Range(0, reader.FieldCount)
                    .Select(column => Convert.ToString(reader.GetValue(column), CultureInfo.InvariantCulture) ?? ""),
            ];
        }
    }
}
