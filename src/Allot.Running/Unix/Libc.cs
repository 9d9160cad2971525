using System.Runtime.InteropServices;

namespace Allot.Running.Unix;

/// <summary>The calls of the C library that .NET lacks, under their own names.</summary>
internal static unsafe partial class Libc
{
    /// <summary>Larger than any of the structures that are passed here.</summary>
    public const int OpaqueBytes = 1024;

    public const int EINTR = 4;
    public const int SIGKILL = 9;
    public const int SIGTERM = 15;

    public static int SIGSTOP => OperatingSystem.IsLinux() ? 19 : 17;

    public static int SIGCONT => OperatingSystem.IsLinux() ? 18 : 19;

    public static int SIGCHLD => OperatingSystem.IsLinux() ? 17 : 20;

    public static int CloseOnExec => OperatingSystem.IsLinux() ? 0x80000 : 0x1000000;

    [LibraryImport("libc", SetLastError = true)]
    public static partial int pipe2(int* ends, int flags);

    [LibraryImport("libc")]
    public static partial nint signal(int signal, nint handler);

    [LibraryImport("libc")]
    public static partial int raise(int signal);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int posix_spawnp(
        out int pid,
        string file,
        byte* actions,
        byte* attributes,
        [In] nint[] argv,
        [In] nint[] envp
    );

    [LibraryImport("libc")]
    public static partial int posix_spawn_file_actions_init(byte* actions);

    [LibraryImport("libc")]
    public static partial int posix_spawn_file_actions_destroy(byte* actions);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int posix_spawn_file_actions_addopen(
        byte* actions,
        int descriptor,
        string path,
        int flags,
        int mode
    );

    [LibraryImport("libc")]
    public static partial int posix_spawn_file_actions_adddup2(byte* actions, int from, int to);

    [LibraryImport("libc")]
    public static partial int posix_spawnattr_init(byte* attributes);

    [LibraryImport("libc")]
    public static partial int posix_spawnattr_destroy(byte* attributes);

    [LibraryImport("libc")]
    public static partial int posix_spawnattr_setflags(byte* attributes, short flags);

    [LibraryImport("libc")]
    public static partial int posix_spawnattr_setsigdefault(byte* attributes, byte* signals);

    [LibraryImport("libc")]
    public static partial int posix_spawnattr_setsigmask(byte* attributes, byte* signals);

    [LibraryImport("libc")]
    public static partial int sigfillset(byte* signals);

    [LibraryImport("libc")]
    public static partial int sigemptyset(byte* signals);

    [LibraryImport("libc", SetLastError = true)]
    public static partial int waitid(int type, int id, byte* information, int options);

    [LibraryImport("libc", SetLastError = true)]
    public static partial int waitpid(int pid, out int status, int options);

    [LibraryImport("libc")]
    public static partial int kill(int pid, int signal);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    public static partial int open(string path, int flags);

    [LibraryImport("libc")]
    public static partial nint read(int file, byte* buffer, nint count);

    [LibraryImport("libc")]
    public static partial int close(int file);
}
