using System.Diagnostics;
using Allot.Running.Executors;

namespace Allot.Running.Unix;

/// <summary>The memory that the processes of a session hold, as Linux shows it under /proc.</summary>
internal static class SessionMemory
{
    /// <summary>Fields of /proc/PID/stat, counted from the one after the name.</summary>
    private const int SessionField = 3;
    private const int ResidentPagesField = 21;

    private static readonly Lock Gate = new();
    private static ILookup<int, (string Folder, long Bytes)>? bySession;
    private static long readAt;

    /// <summary>Forked processes share pages, so the dearer count that shares those out has the last word.</summary>
    public static bool Exceeds(int session, long limit)
    {
        (string Folder, long Bytes)[] members = [.. Sessions()[session]];
        return members.Sum(member => member.Bytes) > limit
            && members.Sum(member => Proportional(member.Folder) ?? member.Bytes) > limit;
    }

    /// <summary>If the machine runs out all the same, the kernel then takes a job and spares the runner.</summary>
    public static void OfferToKernel(int pid) =>
        JobLogs.Quietly(() =>
        {
            File.AppendAllText($"/proc/{pid}/oom_score_adj", "500");
            return true;
        });

    /// <summary>One reading serves all jobs.</summary>
    private static ILookup<int, (string, long)> Sessions()
    {
        lock (Gate)
        {
            if (bySession is not null && Stopwatch.GetElapsedTime(readAt) < MemoryGuard.BetweenLooks / 2)
                return bySession;

            bySession = (
                from folder in Directory.EnumerateDirectories("/proc")
                where char.IsAsciiDigit(folder[^1])
                let stat = JobLogs.Quietly(() => File.ReadAllText($"{folder}/stat"))
                where stat is { Length: > 0 }
                select (Folder: folder, Fields: stat[(stat.LastIndexOf(')') + 2)..].Split(' '))
            ).ToLookup(
                process => (int)Number(process.Fields[SessionField]),
                process => (process.Folder, Number(process.Fields[ResidentPagesField]) * Environment.SystemPageSize)
            );
            readAt = Stopwatch.GetTimestamp();
            return bySession;
        }
    }

    private static long? Proportional(string folder) =>
        JobLogs
            .Quietly(() => File.ReadAllLines($"{folder}/smaps_rollup"))
            ?.Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .FirstOrDefault(words => words is ["Pss:", ..])
            is [_, var kilobytes, ..]
            ? Number(kilobytes) << 10
            : null;

    private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);
}
