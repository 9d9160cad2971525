using System.Buffers;
using System.Diagnostics;
using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using Allot.Data.Json;

namespace Allot.Data.Journals;

/// <summary>
/// An append-only file of JSON records, one to a line after its checksum. Each checksum is seeded by the one before, so
/// a changed or missing line shows. A last line that was cut short never counted, and is dropped. The operating system
/// holds the lock.
/// </summary>
internal sealed class JournalFile : IDisposable
{
    /// <summary>XXH64 in hexadecimal.</summary>
    private const int ChecksumLength = 16;

    private readonly FileStream stream;
    private ulong checksum;
    private long length;
    private bool unsynced;

    public JournalFile(string path, bool mustExist, TimeSpan patience)
    {
        Path = path;
        stream = Lock(path, mustExist, patience);
        try
        {
            byte[] bytes =
                stream.Length < Array.MaxLength
                    ? new byte[stream.Length]
                    : throw new AllotException($"{path}: too large to be a journal");
            stream.ReadExactly(bytes);
            ReadRecords(bytes);
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public string Path { get; }

    /// <summary>The records that were there when it was opened.</summary>
    public List<ReadOnlyMemory<byte>> Records { get; } = [];

    private static ReadOnlySpan<byte> Opening => " {\"type\":\"journal\""u8;

    public static string Hash(ReadOnlySpan<byte> bytes) =>
        XxHash64.HashToUInt64(bytes).ToString("x16", CultureInfo.InvariantCulture);

    /// <summary>
    /// The record survives the end of this process at once, and a loss of power after <see cref="Sync"/>.
    /// </summary>
    public void Append(string type, Action<Utf8JsonWriter> writeFields)
    {
        var line = new ArrayBufferWriter<byte>();
        line.Write("0000000000000000 "u8);
        using (var writer = new Utf8JsonWriter(line, JsonFile.Style(indented: false)))
        {
            writer.WriteStartObject();
            writer.WriteString("type", type);
            writeFields(writer);
            writer.WriteEndObject();
        }

        ulong next = XxHash64.HashToUInt64(line.WrittenSpan[(ChecksumLength + 1)..], (long)checksum);
        line.Write("\n"u8);
        byte[] bytes = line.WrittenSpan.ToArray();
        Encoding.ASCII.GetBytes(next.ToString("x16", CultureInfo.InvariantCulture), bytes);
        Guarded(() =>
        {
            if (stream.Length > length)
                stream.SetLength(length);
            stream.Position = length;
            stream.Write(bytes);
            if (length == 0)
                FolderSync.Of(Path);
        });
        checksum = next;
        length = length + bytes.Length;
        unsynced = true;
    }

    public void Sync()
    {
        if (unsynced)
            Guarded(() => stream.Flush(flushToDisk: true));
        unsynced = false;
    }

    public void Dispose() => stream.Dispose();

    private void Guarded(Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (failure is IOException or ArgumentOutOfRangeException)
        {
            string cause =
                failure is IOException ? failure.Message.Split(" : ")[0] : "The file is as large as it may be";
            throw new IOException(
                $"{Path}: cannot write to the journal: {cause}. What it held is safe; "
                    + $"make room, and give the same command again",
                failure
            );
        }
    }

    private void ReadRecords(byte[] bytes)
    {
        ReadOnlySpan<byte> start = bytes.AsSpan(0, Math.Min(bytes.Length, ChecksumLength + Opening.Length));
        foreach (byte letter in start[..Math.Min(start.Length, ChecksumLength)])
            start = char.IsAsciiHexDigitLower((char)letter) ? start[1..] : "?"u8;
        if (!Opening.StartsWith(start))
        {
            throw new AllotException(
                $"{Path}: this is not a journal, and was left as it is; name a new file for the journal"
            );
        }

        for (int end; (end = bytes.AsSpan((int)length).IndexOf((byte)'\n')) >= 0; length += end + 1)
        {
            ReadOnlyMemory<byte> line = bytes.AsMemory((int)length, end);
            ReadOnlyMemory<byte> record = line[Math.Min(end, ChecksumLength + 1)..];
            ulong expected = XxHash64.HashToUInt64(record.Span.TrimEnd((byte)'\r'), (long)checksum);
            if (!line.Span.StartsWith(Encoding.ASCII.GetBytes(expected.ToString("x16", CultureInfo.InvariantCulture))))
            {
                // A loss of power can leave zeros where the last, unsynced write should have gone.
                if (line.Span.Contains((byte)0) && length + end + 1 == bytes.Length)
                    return;
                throw new AllotException(
                    $"{Path}, line {Records.Count + 1}: the journal is damaged here, and was left as it "
                        + $"is; to go on from before the damage, keep a copy and delete this line and the rest"
                );
            }

            Records.Add(record);
            checksum = expected;
        }
    }

    private static FileStream Lock(string path, bool mustExist, TimeSpan patience)
    {
        for (long since = Stopwatch.GetTimestamp(); ; Thread.Sleep(10))
        {
            try
            {
                return new(
                    path,
                    mustExist ? FileMode.Open : FileMode.OpenOrCreate,
                    FileAccess.ReadWrite,
                    FileShare.None,
                    0
                );
            }
            catch (IOException failure) when (failure.HResult is 11 or 35 or unchecked((int)0x80070020))
            {
                // EWOULDBLOCK on Linux and macOS, and a sharing violation on Windows.
                if (Stopwatch.GetElapsedTime(since) > patience)
                {
                    throw new AllotException(
                        $"{path}: the journal is in use by another allot process; "
                            + $"wait for that to end, or name another journal"
                    );
                }
            }
            catch (FileNotFoundException)
            {
                throw new AllotException($"{path}: no such journal; begin one with: allot next PLAN --journal {path}");
            }
            catch (Exception failure)
                when (failure is DirectoryNotFoundException or UnauthorizedAccessException or ArgumentException)
            {
                throw new AllotException($"{path}: the journal cannot be opened: {failure.Message}");
            }
        }
    }
}
