using System.Runtime.InteropServices;
using System.Text;
using Allot.Running.Unix;
using Microsoft.Win32.SafeHandles;

namespace Allot.Running.Remote;

/// <summary>A program such as srun or ssh, with a pipe to its input and one from both its outputs.</summary>
internal sealed record PipedCommand(ProcessGroup Process, StreamWriter Input, StreamReader Output)
{
    public static PipedCommand Start(string[] arguments, IEnumerable<string> environment)
    {
        (SafeFileHandle theirInput, SafeFileHandle input) = Descriptors.Pipe();
        (SafeFileHandle output, SafeFileHandle theirOutput) = Descriptors.Pipe();
        using (theirInput)
        using (theirOutput)
        {
            if (Spawner.Spawn(arguments, environment, theirInput, theirOutput, out int pid) is not 0 and var error)
            {
                throw new AllotException(
                    $"running jobs on other machines needs '{arguments[0]}' on the PATH: {Marshal.GetPInvokeErrorMessage(error)}"
                );
            }
            return new(
                new(pid),
                new(new FileStream(input, FileAccess.Write, 0), new UTF8Encoding(false)) { AutoFlush = true },
                new(new FileStream(output, FileAccess.Read, 0))
            );
        }
    }
}
