using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Allot.Running.Windows;

/// <summary>The calls and structures of Windows that .NET lacks, under their own names.</summary>
internal static unsafe partial class Kernel32
{
    private const string Library = "kernel32.dll";

    [LibraryImport(Library, SetLastError = true)]
    public static partial SafeWaitHandle CreateJobObjectW(nint attributes, nint name);

    [LibraryImport(Library, SetLastError = true)]
    [return: MarshalAs(UnmanagedType.Bool)]
    public static partial bool SetInformationJobObject(
        SafeWaitHandle job,
        int kind,
        in ExtendedLimits limits,
        int size
    );

    [LibraryImport(Library, SetLastError = true)]
    [return: MarshalAs(UnmanagedType.Bool)]
    public static partial bool AssignProcessToJobObject(SafeWaitHandle job, nint process);

    [LibraryImport(Library)]
    public static partial int TerminateJobObject(SafeWaitHandle job, int exitCode);

    [LibraryImport(Library, SetLastError = true)]
    [return: MarshalAs(UnmanagedType.Bool)]
    public static partial bool CreateProcessW(
        char* application,
        char* commandLine,
        nint processAttributes,
        nint threadAttributes,
        [MarshalAs(UnmanagedType.Bool)] bool inheritsHandles,
        int flags,
        char* environment,
        char* folder,
        in StartupInfo startup,
        out ProcessInformation process
    );

    [LibraryImport(Library)]
    public static partial int ResumeThread(nint thread);

    [LibraryImport(Library)]
    public static partial int TerminateProcess(nint process, int exitCode);

    [LibraryImport(Library)]
    public static partial int WaitForSingleObject(nint handle, int milliseconds);

    [LibraryImport(Library, SetLastError = true)]
    [return: MarshalAs(UnmanagedType.Bool)]
    public static partial bool GetExitCodeProcess(nint process, out int exitCode);

    [LibraryImport(Library)]
    public static partial int CloseHandle(nint handle);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.Bool)]
    public static partial bool QueryInformationJobObject(
        SafeWaitHandle job,
        int kind,
        void* information,
        int size,
        nint written
    );

    [LibraryImport(Library)]
    public static partial nint OpenProcess(int access, [MarshalAs(UnmanagedType.Bool)] bool inherits, int pid);

    [LibraryImport(Library)]
    [return: MarshalAs(UnmanagedType.Bool)]
    public static partial bool K32GetProcessMemoryInfo(nint process, out MemoryCounters counters, int size);

    /// <summary>PROCESS_MEMORY_COUNTERS of a 64-bit process, of which only the working set is used.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 72)]
    public struct MemoryCounters
    {
        [FieldOffset(16)]
        public long WorkingSet;
    }

    /// <summary>JOBOBJECT_EXTENDED_LIMIT_INFORMATION of a 64-bit process, of which only the flags are used.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 144)]
    public struct ExtendedLimits
    {
        [FieldOffset(16)]
        public int LimitFlags;
    }

    /// <summary>STARTUPINFOW of a 64-bit process, without what concerns windows.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 104)]
    public struct StartupInfo
    {
        [FieldOffset(0)]
        public int Size;

        [FieldOffset(60)]
        public int Flags;

        [FieldOffset(80)]
        public nint Input;

        [FieldOffset(88)]
        public nint Output;

        [FieldOffset(96)]
        public nint Error;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct ProcessInformation
    {
        public nint Process;
        public nint Thread;
        public int ProcessId;
        public int ThreadId;
    }
}
