using System.Runtime.InteropServices;
using System.Text;
using Allot.Running.Executors;
using Allot.Running.Unix;
using Microsoft.Win32.SafeHandles;

namespace Allot.Running.Slurm;

/// <summary>One of Slurm's programs, with a pipe to its input and one from both its outputs.</summary>
internal sealed record SlurmCommand(ProcessGroup Process, StreamWriter Input, StreamReader Output)
{
    public static SlurmCommand Start(string[] arguments, IEnumerable<string> environment)
    {
        (SafeFileHandle theirInput, SafeFileHandle input) = Descriptors.Pipe();
        (SafeFileHandle output, SafeFileHandle theirOutput) = Descriptors.Pipe();
        using (theirInput)
        using (theirOutput)
        {
            if (Spawner.Spawn(arguments, environment, theirInput, theirOutput, out int pid) is not 0 and var error)
            {
                throw new AllotException(
                    $"--executor slurm needs '{arguments[0]}' on the PATH: {Marshal.GetPInvokeErrorMessage(error)}"
                );
            }
            return new(
                new(pid),
                new(new FileStream(input, FileAccess.Write, 0), new UTF8Encoding(false)) { AutoFlush = true },
                new(new FileStream(output, FileAccess.Read, 0))
            );
        }
    }

    /// <summary>The lines that it prints, without its warnings.</summary>
    public static string[] Ask(params string[] arguments)
    {
        // A user's SQUEUE_PARTITION, SQUEUE_STATES and the like are filters, which could hide this very job.
        string filters = $"{arguments[0].ToUpperInvariant()}_";
        SlurmCommand command = Start(
            arguments,
            InheritedVariables.Read().Where(entry => !entry.StartsWith(filters, StringComparison.Ordinal))
        );
        command.Input.Dispose();
        using StreamReader output = command.Output;
        string[] lines = output
            .ReadToEnd()
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return command.Process.Exit.Result is { Kind: ExitKind.Exited, Number: 0 }
            ? [.. lines.Where(line => !line.StartsWith($"{arguments[0]}:", StringComparison.Ordinal))]
            : throw new IOException($"{arguments[0]} failed: {string.Join('\n', lines)}");
    }
}
