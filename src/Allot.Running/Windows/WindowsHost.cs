using System.ComponentModel;
using System.Runtime.InteropServices;
using Allot.Running.Executors;
using Microsoft.Win32.SafeHandles;
using static Allot.Running.Windows.Kernel32;

namespace Allot.Running.Windows;

/// <summary>Runs commands on this machine, each in a <see cref="JobObject"/>.</summary>
internal sealed class WindowsHost : IProcessHost
{
    private const int Suspended = 0x4;
    private const int UnicodeEnvironment = 0x400;

    /// <summary>
    /// A console of its own that nobody sees keeps Ctrl-C from a job, which would then seem to have failed.
    /// </summary>
    private const int NoWindow = 0x08000000;
    private const int UseStandardHandles = 0x100;
    private const FileShare Inherited = FileShare.ReadWrite | FileShare.Delete | FileShare.Inheritable;

    /// <summary>Too many open files, out of memory (twice), out of resources, and the commit limit.</summary>
    private static readonly int[] Shortages = [4, 8, 14, 1450, 1455];

    private readonly string[] inherited = InheritedVariables.Read();

    public IProcessTree Start(ProcessLaunch launch)
    {
        string program = CommandLine.Find(launch.Arguments[0]);
        launch = launch with { Arguments = [program, .. launch.Arguments[1..]] };
        if (CommandLine.IsBatchFile(program) && !launch.Arguments.All(CommandLine.IsSafeForCmd))
            return EndedTree.Unstarted(program, "cmd would not pass its arguments on unchanged", isProgramsFault: true);
        if (CommandLine.IsBatchFile(program))
        {
            launch = launch with
            {
                Arguments = CommandLine.Shell,
                Verbatim = $"\"{CommandLine.Join(launch.Arguments)}\"",
            };
        }

        try
        {
            using var log = new FileStream(launch.Log, FileMode.Append, FileAccess.Write, Inherited, 0);
            using SafeFileHandle nothing = File.OpenHandle("NUL", FileMode.Open, FileAccess.Read, Inherited);
            return Start(launch, nothing, log.SafeFileHandle);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or Win32Exception)
        {
            return EndedTree.Unstarted(program, failure.Message, isProgramsFault: false);
        }
    }

    private unsafe IProcessTree Start(ProcessLaunch launch, SafeFileHandle input, SafeFileHandle output)
    {
        var startup = new StartupInfo
        {
            Size = sizeof(StartupInfo),
            Flags = UseStandardHandles,
            Input = input.DangerousGetHandle(),
            Output = output.DangerousGetHandle(),
            Error = output.DangerousGetHandle(),
        };

        // Windows may write to the line, and wants the variables sorted.
        char[] line = [.. CommandLine.Join(launch.Arguments), .. launch.Verbatim is { } text ? " " + text : "", '\0'];
        string variables =
            string.Join('\0', inherited.Concat(launch.Environment).Order(StringComparer.OrdinalIgnoreCase)) + "\0\0";
        fixed (
            char* command = line,
                environment = variables
        )
        {
            const int Flags = Suspended | UnicodeEnvironment | NoWindow;
            if (
                CreateProcessW(
                    null,
                    command,
                    0,
                    0,
                    true,
                    Flags,
                    environment,
                    null,
                    startup,
                    out ProcessInformation created
                )
            )
            {
                var job = new JobObject(created);
                return launch.Memory is { } limit ? new MemoryGuard(job, () => job.ResidentBytes() > limit) : job;
            }
        }

        int error = Marshal.GetLastPInvokeError();
        return EndedTree.Unstarted(
            launch.Arguments[0],
            Marshal.GetPInvokeErrorMessage(error).TrimEnd('.', ' ', '\r', '\n'),
            !Shortages.Contains(error)
        );
    }
}
