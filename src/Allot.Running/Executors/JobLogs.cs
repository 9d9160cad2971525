using System.Text;
using Allot.Data.Files;
using Allot.Data.Journals;

namespace Allot.Running.Executors;

/// <summary>Where each job's output goes, and what can be read from it.</summary>
internal sealed class JobLogs(string folder, long jobCount)
{
    /// <summary>Keeps a log's name well within file systems' limits.</summary>
    private const int LongestStem = 60;

    /// <summary>
    /// Beyond this, logs are spread over 256 folders, since shared file systems slow down on large ones.
    /// </summary>
    private const int MostInOneFolder = 1000;

    /// <summary>Bytes at the end of a log that are enough for a shell's message.</summary>
    private const int TailLength = 300;

    /// <summary>With fewer bytes free than one block, nothing more can be written.</summary>
    private const int LeastFree = 4096;

    /// <summary>
    /// A job's path without an ending. Only plain letters and digits come from the name, so it cannot leave the folder.
    /// The hash keeps apart names that then look alike.
    /// </summary>
    public string StemOf(Decision decision)
    {
        string name = decision is { Job: not null, Method: { } method } ? $"{decision.Name}\0{method}" : decision.Name;
        string plain = string.Concat(
            name.TakeLast(LongestStem).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_')
        );
        string copy = decision.Copy > 1 ? $".{decision.Copy}" : "";
        string again = decision.Try > 1 ? $".try{decision.Try}" : "";
        string file = $"{plain}{copy}{again}.{Hash(name)[..8]}";
        return jobCount > MostInOneFolder ? Path.Combine(folder, Hash(file)[..2], file) : Path.Combine(folder, file);
    }

    /// <summary>Returns whether there is a log to look at.</summary>
    public static bool KeepUnlessEmpty(string log) =>
        Quietly(() =>
        {
            // A network file system tells the true length only of a file that has been opened.
            using (FileStream stream = UnixFiles.OpenWithoutLock(log))
            {
                if (stream.Length > 0)
                    return true;
            }

            File.Delete(log);
            return false;
        });

    public static string? LastLine(string log) =>
        Quietly(() =>
        {
            using FileStream stream = UnixFiles.OpenWithoutLock(log);
            stream.Position = Math.Max(0, stream.Length - TailLength);
            using var reader = new StreamReader(stream);
            return reader
                .ReadToEnd()
                .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .LastOrDefault();
        });

    /// <summary>The log's folder or the working one, if its disk is full and so would make any job fail.</summary>
    public static string? FullDisk(string log) =>
        Quietly(() =>
            new[] { Path.GetDirectoryName(Path.GetFullPath(log))!, Environment.CurrentDirectory }.FirstOrDefault(IsFull)
        );

    /// <summary>
    /// Some file systems give no size at all, and a read-only one has no room without being in trouble.
    /// </summary>
    private static bool IsFull(string folder) =>
        !folder.StartsWith(@"\\", StringComparison.Ordinal)
        && new DriveInfo(folder)
            is { TotalSize: > 0, AvailableFreeSpace: < LeastFree, DriveFormat: not ("squashfs" or "erofs" or "isofs") };

    private static string Hash(string text) => JournalFile.Hash(Encoding.UTF8.GetBytes(text));

    /// <summary>A log may have been removed, and that must not end the run.</summary>
    public static T? Quietly<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return default;
        }
    }
}
