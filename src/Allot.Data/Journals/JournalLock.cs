using System.Diagnostics;

namespace Allot.Data.Journals;

/// <summary>One process at a time writes a journal, and any may read it. The operating system holds the lock.</summary>
internal static class JournalLock
{
    private static readonly TimeSpan BetweenTries = TimeSpan.FromMilliseconds(10);

    /// <summary>
    /// Windows keeps other writers out by itself. Elsewhere .NET locks only a file that is not shared at all.
    /// </summary>
    private static FileShare WithReaders => OperatingSystem.IsWindows() ? FileShare.Read : FileShare.None;

    /// <summary>The flag is false on a file system that cannot lock.</summary>
    public static (FileStream Stream, bool IsLocked) Open(string path, JournalAccess access)
    {
        for (long since = Stopwatch.GetTimestamp(); ; Thread.Sleep(BetweenTries))
        {
            try
            {
                return access.OnlyReads ? (UnixFiles.OpenWithoutLock(path), true) : Take(path, access.MustExist);
            }
            catch (IOException failure) when (UnixFiles.IsLockedOut(failure))
            {
                if (Stopwatch.GetElapsedTime(since) > access.Patience)
                {
                    throw new AllotException(
                        $"{path}: the journal is in use by another allot process; "
                            + $"wait for that to end, or name another journal"
                    );
                }
            }
            catch (FileNotFoundException)
            {
                throw new AllotException($"{path}: no such journal; begin one with: allot next PLAN --journal {path}");
            }
            catch (Exception failure)
                when (failure is DirectoryNotFoundException or UnauthorizedAccessException or ArgumentException)
            {
                throw new AllotException($"{path}: the journal cannot be opened: {failure.Message}");
            }
        }
    }

    /// <summary>Whether a process has the journal open to write.</summary>
    public static bool IsHeld(string path)
    {
        try
        {
            File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.Read).Dispose();
            return false;
        }
        catch (IOException failure) when (UnixFiles.IsLockedOut(failure))
        {
            return true;
        }
    }

    private static (FileStream, bool) Take(string path, bool mustExist)
    {
        FileMode mode = mustExist ? FileMode.Open : FileMode.OpenOrCreate;
        var stream = new FileStream(path, mode, FileAccess.ReadWrite, WithReaders, 0);
        try
        {
            return (stream, UnixFiles.Lock(stream));
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }
}
