using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Allot.Running.Unix;

/// <summary>Files and pipes as the numbers that a child is given.</summary>
internal static unsafe class Descriptors
{
    /// <summary>Opens a file so that every write goes to its end, whichever process makes it.</summary>
    public static SafeFileHandle OpenToAppend(string path)
    {
        const int WriteOnly = 1;
        int append = OperatingSystem.IsLinux() ? 0x400 : 0x8;
        File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite).Dispose();
        return Libc.open(path, WriteOnly | append | Libc.CloseOnExec) is >= 0 and var file
            ? new(file, ownsHandle: true)
            : throw new IOException(Marshal.GetLastPInvokeErrorMessage());
    }

    public static (SafeFileHandle Read, SafeFileHandle Write) Pipe()
    {
        int* ends = stackalloc int[2];
        return Libc.pipe2(ends, Libc.CloseOnExec) == 0
            ? (new(ends[0], ownsHandle: true), new(ends[1], ownsHandle: true))
            : throw new IOException(Marshal.GetLastPInvokeErrorMessage());
    }

    /// <summary>
    /// Empty if the file cannot be read. Most of /proc belongs to others, and an exception for each would be slow.
    /// </summary>
    public static ReadOnlySpan<byte> TryReadAll(string path)
    {
        if (Libc.open(path, Libc.CloseOnExec) is not (>= 0 and var file))
            return [];
        byte[] bytes = new byte[Environment.SystemPageSize];
        int length = 0;
        for (nint count = 1; count > 0; length += (int)Math.Max(0, count))
        {
            if (length == bytes.Length)
                Array.Resize(ref bytes, 2 * length);
            fixed (byte* free = &bytes[length])
                count = Libc.read(file, free, bytes.Length - length);
        }

        _ = Libc.close(file);
        return bytes.AsSpan(0, length);
    }
}
