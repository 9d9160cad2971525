using Allot.Data.Files;
using Allot.Running.Executors;

namespace Allot.Running.Remote;

/// <summary>Gives a command a log and a report on its own machine, at a <paramref name="stem"/>, and sends the runner what it writes there.</summary>
internal sealed class FileRelay(string stem, AgentOrder order, Action<AgentReport> send)
{
    /// <summary>Bytes of a log in one line, so that other reports get their turn.</summary>
    private const int LongestPart = 1 << 16;

    /// <summary>A score is then timed about as well as on one machine.</summary>
    private static readonly TimeSpan BetweenLooks = TimeSpan.FromMilliseconds(25);

    private long sent;
    private (long, DateTime) known;

    public ProcessLaunch Launch { get; } = order.Launch! with { Log = stem + ".log", Report = stem + ".result" };

    /// <summary>Completes once the command has <paramref name="ended"/>, and all has been sent.</summary>
    public async Task Follow(Task ended)
    {
        for (bool isLast = false; !isLast; )
        {
            await Task.WhenAny(ended, Task.Delay(BetweenLooks)).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            isLast = ended.IsCompleted;

            // The command may remove its files.
            JobLogs.Quietly(() => SendReport(isLast));
            JobLogs.Quietly(() => SendLog(isLast));
        }

        File.Delete(Launch.Log);
        File.Delete(Launch.Report);
    }

    /// <summary>A change within one tick of the file's clock may not show, so the last look sends it in any case.</summary>
    private bool SendReport(bool isLast)
    {
        if (
            new FileInfo(Launch.Report) is not { Exists: true } file
            || (!isLast && (file.Length, file.LastWriteTimeUtc) == known)
        )
        {
            return false;
        }

        known = (file.Length, file.LastWriteTimeUtc);
        send(new(order.Task, order.Id) { Report = Read(Launch.Report, 0, Reports.LongestScores + 1) });
        return true;
    }

    /// <summary>The last part is sent even if it is empty, since a failure keeps its log.</summary>
    private bool SendLog(bool isLast)
    {
        for (int length = LongestPart; length == LongestPart; sent += length)
        {
            byte[] part = Read(Launch.Log, sent, LongestPart);
            if ((length = part.Length) > 0 || isLast)
                send(new(order.Task, order.Id) { Log = part });
        }

        return true;
    }

    private static byte[] Read(string path, long start, int most)
    {
        using FileStream stream = UnixFiles.OpenWithoutLock(path);
        byte[] part = new byte[Math.Clamp(stream.Length - start, 0, most)];
        return part[..RandomAccess.Read(stream.SafeFileHandle, part, start)];
    }
}
