using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Allot.Data.Files;

/// <summary>What .NET cannot do with files on Linux and macOS. On Windows none of it is needed.</summary>
internal static partial class UnixFiles
{
    private const int ReadOnly = 0;
    private const int ExclusiveWithoutWaiting = 2 | 4;

    /// <summary>EWOULDBLOCK on Linux and macOS, and a sharing violation on Windows.</summary>
    public static bool IsLockedOut(IOException failure) => failure.HResult is 11 or 35 or unchecked((int)0x80070020);

    /// <summary>A new file is only sure to survive a loss of power once its folder has been synced.</summary>
    public static void SyncFolderOf(string path)
    {
        if (
            !OperatingSystem.IsWindows()
            && open(Path.GetDirectoryName(Path.GetFullPath(path))!, ReadOnly) is >= 0 and var folder
        )
        {
            _ = fsync(folder) | close(folder);
        }
    }

    /// <summary>.NET takes a shared lock to read, and so could not read a journal that is in use.</summary>
    public static FileStream OpenWithoutLock(string path) =>
        !OperatingSystem.IsWindows() && File.Exists(path) && open(path, ReadOnly) is >= 0 and var file
            ? new(new SafeFileHandle(file, ownsHandle: true), FileAccess.Read, 0)
            : new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);

    /// <summary>
    /// Returns false where the file system has no locks. .NET passes that over in silence, and can be set to lock
    /// nothing.
    /// </summary>
    /// <exception cref="IOException">Another process holds the lock.</exception>
    public static bool Lock(FileStream stream)
    {
        if (
            OperatingSystem.IsWindows()
            || flock((int)stream.SafeFileHandle.DangerousGetHandle(), ExclusiveWithoutWaiting) == 0
        )
        {
            return true;
        }
        var failure = new IOException("The file is locked.", Marshal.GetLastPInvokeError());
        return IsLockedOut(failure) ? throw failure : false;
    }

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int open(string path, int flags);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int flock(int file, int operation);

    [LibraryImport("libc")]
    private static partial int fsync(int file);

    [LibraryImport("libc")]
    private static partial int close(int file);
}
