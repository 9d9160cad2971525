using System.Buffers;
using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using Allot.Data.Json;

namespace Allot.Data.Journals;

/// <summary>
/// Where a line is: its first byte, its length with the line break, its number from 1, and the checksum before it.
/// </summary>
internal readonly record struct JournalLine(long Offset, int Length, int Number, ulong Seed);

/// <summary>
/// An append-only file of JSON records, one to a line after its checksum. Each checksum is seeded by the one before, so
/// a changed or missing line shows. A last line that was cut short never counted, and is dropped.
/// </summary>
internal sealed class JournalFile(string path, Stream stream) : IDisposable
{
    /// <summary>XXH64 in hexadecimal.</summary>
    private const int ChecksumLength = 16;

    private ulong checksum;

    /// <summary>The file's length as this process left it, with any line that was cut short.</summary>
    private long knownLength;
    private bool unsynced;

    public string Path => path;

    public bool IsOnDisk => stream is FileStream;

    /// <summary>The last whole line that was read in order or written.</summary>
    public JournalLine Last { get; private set; }

    private static ReadOnlySpan<byte> Opening => " {\"type\":\"journal\""u8;

    private long End => Last.Offset + Last.Length;

    public static string Hash(ReadOnlySpan<byte> bytes) => Hex(XxHash64.HashToUInt64(bytes));

    public static bool Recognises(ReadOnlySpan<byte> bytes) =>
        bytes.Length > ChecksumLength + Opening.Length && BeginsLikeOne(bytes);

    /// <summary>The records after <see cref="Last"/>, which moves on with each.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> ReadOn()
    {
        knownLength = stream.Length;
        if (End == 0 && !BeginsLikeOne(ReadBytes(0, (int)Math.Min(knownLength, ChecksumLength + Opening.Length))))
        {
            throw new AllotException(
                $"{path}: this is not a journal, and was left as it is; name a new file for the journal"
            );
        }

        foreach (ReadOnlyMemory<byte> line in Lines())
        {
            if (Checked(line.Span, checksum) is not { } next)
            {
                // A loss of power can leave zeros where the last, unsynced write should have gone.
                if (line.Span.Contains((byte)0) && End + line.Length == knownLength)
                    yield break;
                throw Damaged(Last.Number + 1);
            }

            Advance(line.Length, next);
            yield return line[(ChecksumLength + 1)..];
        }
    }

    /// <summary>A record out of turn.</summary>
    public ReadOnlyMemory<byte> ReadAt(JournalLine line)
    {
        byte[] bytes = ReadBytes(line.Offset, line.Length);
        return Checked(bytes, line.Seed) is null ? throw Damaged(line.Number) : bytes.AsMemory(ChecksumLength + 1);
    }

    /// <summary>
    /// Makes a line the last that was read, if the file has it. Its checksum stands for all before it.
    /// </summary>
    public bool TrySkipPast(JournalLine line)
    {
        if (Checked(ReadBytes(line.Offset, line.Length), line.Seed) is not { } next)
            return false;
        Last = line;
        checksum = next;
        return true;
    }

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
        Encoding.ASCII.GetBytes(Hex(next), bytes);

        // Where there are no locks, this is what keeps two writers from spoiling each other's lines.
        if (stream.Length != knownLength)
        {
            throw new IOException(
                $"{path}: another process has written to the journal, so this one stops; run only one at a time"
            );
        }

        Guarded(() =>
        {
            if (knownLength > End)
                stream.SetLength(End);
            stream.Position = End;
            stream.Write(bytes);
            if (End == 0)
                UnixFiles.SyncFolderOf(path);
        });
        Advance(bytes.Length, next);
        knownLength = End;
        unsynced = true;
    }

    public void Sync()
    {
        if (unsynced)
            Guarded(() => (stream as FileStream)?.Flush(flushToDisk: true));
        unsynced = false;
    }

    public void Dispose() => stream.Dispose();

    private static string Hex(ulong number) => number.ToString("x16", CultureInfo.InvariantCulture);

    /// <summary>True also of a first line that was cut short.</summary>
    private static bool BeginsLikeOne(ReadOnlySpan<byte> bytes)
    {
        int digits = Math.Min(bytes.Length, ChecksumLength);
        ReadOnlySpan<byte> rest = bytes[digits..Math.Min(bytes.Length, ChecksumLength + Opening.Length)];
        return Encoding.ASCII.GetString(bytes[..digits]).All(char.IsAsciiHexDigitLower) && Opening.StartsWith(rest);
    }

    /// <summary>The line's checksum, or null if it does not match.</summary>
    private static ulong? Checked(ReadOnlySpan<byte> line, ulong seed)
    {
        if (line.Length <= ChecksumLength + 1 || line[^1] != '\n')
            return null;
        ulong expected = XxHash64.HashToUInt64(line[(ChecksumLength + 1)..^1].TrimEnd((byte)'\r'), (long)seed);
        return line.StartsWith(Encoding.ASCII.GetBytes(Hex(expected))) ? expected : null;
    }

    /// <summary>The whole lines after <see cref="Last"/>. Each holds until the next is asked for.</summary>
    private IEnumerable<ReadOnlyMemory<byte>> Lines()
    {
        const int Block = 1 << 20;
        byte[] buffer = new byte[Math.Min(Block, knownLength - End)];
        for (long start = End; start < knownLength; )
        {
            stream.Position = start;
            int wanted = (int)Math.Min(buffer.Length, knownLength - start);
            int read = stream.ReadAtLeast(buffer.AsSpan(0, wanted), wanted, throwOnEndOfStream: false);
            int from = 0;
            for (int length; (length = buffer.AsSpan(from..read).IndexOf((byte)'\n') + 1) > 0; from += length)
                yield return buffer.AsMemory(from, length);
            if (read < wanted || start + read == knownLength)
                yield break;
            start += from;
            if (from == 0)
            {
                buffer =
                    buffer.Length < Array.MaxLength / 2 ? new byte[2 * buffer.Length] : throw Damaged(Last.Number + 1);
            }
        }
    }

    private void Advance(int length, ulong next)
    {
        Last = new(End, length, Last.Number + 1, checksum);
        checksum = next;
    }

    /// <summary>Fewer bytes if the file ends sooner.</summary>
    private byte[] ReadBytes(long offset, int count)
    {
        byte[] bytes = new byte[count];
        stream.Position = offset;
        int read = stream.ReadAtLeast(bytes, count, throwOnEndOfStream: false);
        return read == count ? bytes : bytes[..read];
    }

    private AllotException Damaged(int line) =>
        new(
            $"{path}, line {line}: the journal is damaged here, and was left as it is; "
                + "to go on from before the damage, keep a copy and delete this line and the rest"
        );

    private void Guarded(Action write)
    {
        try
        {
            write();
        }
        catch (Exception failure) when (failure is IOException or ArgumentOutOfRangeException)
        {
            knownLength = stream.Length;
            string cause =
                failure is IOException ? failure.Message.Split(" : ")[0] : "The file is as large as it may be";
            throw new IOException(
                $"{path}: cannot write to the journal: {cause}. What it held is safe; "
                    + "make room, and give the same command again",
                failure
            );
        }
    }
}
