using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using static Allot.Running.Unix.Libc;

namespace Allot.Running.Unix;

/// <summary>
/// Process.Start cannot give a child a session of its own, and waiting on it with redirected output blocks for as long
/// as any grandchild holds the pipe. So children are spawned directly.
/// </summary>
internal static unsafe class Spawner
{
    /// <summary>The runtime ignores SIGPIPE, and a child would inherit that.</summary>
    private const short CleanSignals = 0x04 | 0x08;

    /// <summary>A session has no terminal, so a job that asks there fails and is not left waiting.</summary>
    private static short NewSession => (short)(OperatingSystem.IsLinux() ? 0x80 : 0x400);

    /// <summary>
    /// Whether an error of <see cref="Spawn"/> is the machine's: no room for a process, memory or a file.
    /// </summary>
    public static bool IsShortage(int error) =>
        error is 12 or 23 or 24 || error == (OperatingSystem.IsLinux() ? 11 : 35);

    /// <summary>
    /// Starts a program with both outputs on <paramref name="output"/>. Returns 0, or the error's number.
    /// </summary>
    public static int Spawn(
        string[] arguments,
        IEnumerable<string> environment,
        SafeFileHandle? input,
        SafeFileHandle output,
        out int pid
    )
    {
        byte* actions = stackalloc byte[OpaqueBytes];
        byte* attributes = stackalloc byte[OpaqueBytes];
        byte* all = stackalloc byte[OpaqueBytes];
        byte* none = stackalloc byte[OpaqueBytes];
        nint[] argv = [.. arguments.Select(Marshal.StringToCoTaskMemUTF8), 0];
        nint[] envp = [.. environment.Select(Marshal.StringToCoTaskMemUTF8), 0];
        try
        {
            int error =
                posix_spawn_file_actions_init(actions)
                | posix_spawnattr_init(attributes)
                | sigfillset(all)
                | sigemptyset(none)
                | (
                    input is null
                        ? posix_spawn_file_actions_addopen(actions, 0, "/dev/null", 0, 0)
                        : posix_spawn_file_actions_adddup2(actions, (int)input.DangerousGetHandle(), 0)
                )
                | posix_spawn_file_actions_adddup2(actions, (int)output.DangerousGetHandle(), 1)
                | posix_spawn_file_actions_adddup2(actions, 1, 2)
                | posix_spawnattr_setsigdefault(attributes, all)
                | posix_spawnattr_setsigmask(attributes, none)
                | posix_spawnattr_setflags(attributes, (short)(NewSession | CleanSignals));
            pid = 0;
            return error != 0 ? error : posix_spawnp(out pid, arguments[0], actions, attributes, argv, envp);
        }
        finally
        {
            _ = posix_spawn_file_actions_destroy(actions) | posix_spawnattr_destroy(attributes);
            foreach (nint text in argv.Concat(envp))
                Marshal.FreeCoTaskMem(text);
        }
    }
}
