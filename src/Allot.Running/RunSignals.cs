using System.Runtime.InteropServices;
using Allot.Running.Unix;

namespace Allot.Running;

/// <summary>
/// Catches, while jobs run, every signal that would end or suspend this process and leave them behind.
/// </summary>
internal sealed class RunSignals : IDisposable
{
    private readonly List<PosixSignalRegistration> registrations = [];

    /// <summary>Both are called on other threads.</summary>
    public RunSignals(Action interrupt, Action suspend)
    {
        foreach (PosixSignal signal in Fatal())
            Catch(signal, interrupt);
        if (!OperatingSystem.IsWindows())
            Catch(PosixSignal.SIGTSTP, suspend);
    }

    /// <summary>Stops this whole process, and returns when it is continued.</summary>
    public static void Sleep() => _ = Libc.raise(Libc.SIGSTOP);

    public void Dispose() => registrations.ForEach(registration => registration.Dispose());

    /// <summary>Those that mean a crash belong to the runtime, as does the first real-time signal.</summary>
    private static IEnumerable<PosixSignal> Fatal()
    {
        // USR1, USR2, ALRM, XCPU, XFSZ, VTALRM, PROF and SYS; on Linux also STKFLT, IO, PWR and the real-time ones.
        int[] numbers =
            OperatingSystem.IsLinux() ? [10, 12, 14, 24, 25, 26, 27, 31, 16, 29, 30, .. Enumerable.Range(36, 29)]
            : OperatingSystem.IsWindows() ? []
            : [30, 31, 14, 24, 25, 26, 27, 12];
        return
        [
            PosixSignal.SIGINT,
            PosixSignal.SIGTERM,
            PosixSignal.SIGHUP,
            PosixSignal.SIGQUIT,
            .. numbers.Select(number => (PosixSignal)number),
        ];
    }

    private void Catch(PosixSignal signal, Action handle) =>
        registrations.Add(PosixSignalRegistration.Create(signal, context =>
            {
                context.Cancel = true;
                handle();
            }));
}
