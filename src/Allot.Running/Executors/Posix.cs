using System.Runtime.InteropServices;

namespace Allot.Running.Executors;

/// <summary>
/// The few calls that .NET lacks. Process.Start cannot put a child in a process group of its own, and waiting on it
/// with redirected output blocks for as long as any grandchild holds the pipe. So jobs are spawned directly, writing
/// straight to their log.
/// </summary>
internal static unsafe partial class Posix
{
    public const int Kill = 9;
    public const int Terminate = 15;

    /// <summary>A shell reports a death by signal as this plus the signal.</summary>
    public const int BySignal = 128;

    private const int Interrupted = 4;

    /// <summary>Larger than any of the C library's structures that are passed here.</summary>
    private const int OpaqueBytes = 1024;

    private const short NewGroupAndCleanSignals = 0x02 | 0x04 | 0x08;

    public static int Stop => OperatingSystem.IsLinux() ? 19 : 17;

    public static int Continue => OperatingSystem.IsLinux() ? 18 : 19;

    /// <summary>
    /// Starts a program in a new process group, with no input and both outputs on <paramref name="log"/>.
    /// </summary>
    public static int Spawn(IReadOnlyList<string> arguments, IReadOnlyList<string> environment, int log)
    {
        byte* actions = stackalloc byte[OpaqueBytes];
        byte* attributes = stackalloc byte[OpaqueBytes];
        byte* all = stackalloc byte[OpaqueBytes];
        byte* none = stackalloc byte[OpaqueBytes];
        nint[] argv = [.. arguments.Select(Marshal.StringToCoTaskMemUTF8), 0];
        nint[] envp = [.. environment.Select(Marshal.StringToCoTaskMemUTF8), 0];
        try
        {
            // The runtime ignores SIGPIPE, and a child would inherit that.
            int error =
                posix_spawn_file_actions_init(actions)
                | posix_spawnattr_init(attributes)
                | sigfillset(all)
                | sigemptyset(none)
                | posix_spawn_file_actions_addopen(actions, 0, "/dev/null", 0, 0)
                | posix_spawn_file_actions_adddup2(actions, log, 1)
                | posix_spawn_file_actions_adddup2(actions, log, 2)
                | posix_spawnattr_setsigdefault(attributes, all)
                | posix_spawnattr_setsigmask(attributes, none)
                | posix_spawnattr_setflags(attributes, NewGroupAndCleanSignals);
            int pid = 0;
            error = error != 0 ? error : posix_spawnp(out pid, arguments[0], actions, attributes, argv, envp);
            return error == 0
                ? pid
                : throw new AllotException(
                    $"cannot start '{arguments[0]}': {Marshal.GetPInvokeErrorMessage(error)}; "
                        + $"check the command after --"
                );
        }
        finally
        {
            _ = posix_spawn_file_actions_destroy(actions) | posix_spawnattr_destroy(attributes);
            foreach (nint text in argv.Concat(envp))
                Marshal.FreeCoTaskMem(text);
        }
    }

    /// <summary>Opens a file that exists so that every write goes to its end, whichever process makes it.</summary>
    public static int OpenToAppend(string path) =>
        open(path, OperatingSystem.IsLinux() ? 0x1 | 0x400 | 0x80000 : 0x1 | 0x8 | 0x1000000) is >= 0 and var file
            ? file
            : throw new IOException($"{path}: {Marshal.GetLastPInvokeErrorMessage()}");

    public static void Close(int file) => _ = close(file);

    /// <summary>
    /// Empty if the file cannot be read. Most of /proc belongs to others, and an exception for each would be slow.
    /// </summary>
    public static ReadOnlySpan<byte> TryReadAll(string path)
    {
        if (open(path, 0) is not (>= 0 and var file))
            return [];
        byte[] bytes = new byte[4096];
        int length = 0;
        for (nint count = 1; count > 0; length += (int)Math.Max(0, count))
        {
            if (length == bytes.Length)
                Array.Resize(ref bytes, 2 * length);
            fixed (byte* free = &bytes[length])
                count = read(file, free, bytes.Length - length);
        }

        Close(file);
        return bytes.AsSpan(0, length);
    }

    /// <summary>
    /// Waits for a child to exit but leaves it unreaped, so that its id, and so its group's, cannot yet be given to
    /// another process.
    /// </summary>
    public static void AwaitExit(int pid)
    {
        const int ByPid = 1;
        const int Exited = 4;
        byte* information = stackalloc byte[OpaqueBytes];
        while (
            waitid(ByPid, pid, information, Exited | (OperatingSystem.IsLinux() ? 0x1000000 : 0x20)) != 0
            && Marshal.GetLastPInvokeError() == Interrupted
        )
        {
            Thread.Yield();
        }
    }

    /// <summary>The exit code, or 128 plus the signal as in a shell.</summary>
    public static int Reap(int pid) =>
        waitpid(pid, out int status, 0) != pid ? 255
        : (status & 0x7F) == 0 ? (status >> 8) & 0xFF
        : BySignal + (status & 0x7F);

    public static void SignalGroup(int leader, int signal) => _ = leader > 1 ? kill(-leader, signal) : 0;

    public static void Signal(int pid, int signal) => _ = pid > 1 ? kill(pid, signal) : 0;

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int posix_spawnp(
        out int pid,
        string file,
        byte* actions,
        byte* attributes,
        [In] nint[] argv,
        [In] nint[] envp
    );

    [LibraryImport("libc")]
    private static partial int posix_spawn_file_actions_init(byte* actions);

    [LibraryImport("libc")]
    private static partial int posix_spawn_file_actions_destroy(byte* actions);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int posix_spawn_file_actions_addopen(
        byte* actions,
        int descriptor,
        string path,
        int flags,
        int mode
    );

    [LibraryImport("libc")]
    private static partial int posix_spawn_file_actions_adddup2(byte* actions, int from, int to);

    [LibraryImport("libc")]
    private static partial int posix_spawnattr_init(byte* attributes);

    [LibraryImport("libc")]
    private static partial int posix_spawnattr_destroy(byte* attributes);

    [LibraryImport("libc")]
    private static partial int posix_spawnattr_setflags(byte* attributes, short flags);

    [LibraryImport("libc")]
    private static partial int posix_spawnattr_setsigdefault(byte* attributes, byte* signals);

    [LibraryImport("libc")]
    private static partial int posix_spawnattr_setsigmask(byte* attributes, byte* signals);

    [LibraryImport("libc")]
    private static partial int sigfillset(byte* signals);

    [LibraryImport("libc")]
    private static partial int sigemptyset(byte* signals);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int waitid(int type, int id, byte* information, int options);

    [LibraryImport("libc")]
    private static partial int waitpid(int pid, out int status, int options);

    [LibraryImport("libc")]
    private static partial int kill(int pid, int signal);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8, SetLastError = true)]
    private static partial int open(string path, int flags);

    [LibraryImport("libc")]
    private static partial nint read(int file, byte* buffer, nint count);

    [LibraryImport("libc")]
    private static partial int close(int file);
}
