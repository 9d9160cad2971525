using System.Runtime.InteropServices;

namespace Allot.Data.Files;

/// <summary>
/// A new file is only sure to survive a loss of power once its folder has been synced, which .NET cannot do.
/// </summary>
internal static partial class FolderSync
{
    private const int ReadOnly = 0;

    public static void Of(string path)
    {
        if (
            !OperatingSystem.IsWindows()
            && open(Path.GetDirectoryName(Path.GetFullPath(path))!, ReadOnly) is >= 0 and var folder
        )
        {
            _ = fsync(folder) | close(folder);
        }
    }

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int open(string path, int flags);

    [LibraryImport("libc")]
    private static partial int fsync(int file);

    [LibraryImport("libc")]
    private static partial int close(int file);
}
