using System.IO.Compression;

namespace Allot.Data.Files;

/// <summary>Unpacks gzip, within the limit on a file's size.</summary>
internal static class Gzip
{
    /// <summary>
    /// GZipStream takes a file that was cut short for a whole one. This is packed after it, and must come out last.
    /// </summary>
    private static ReadOnlySpan<byte> EndMark => "the end of the packed file"u8;

    public static bool Recognises(ReadOnlySpan<byte> bytes) => bytes is [0x1F, 0x8B, ..];

    public static byte[] Unpack(string name, byte[] bytes)
    {
        using var marked = new MemoryStream();
        marked.Write(bytes);
        using (var packer = new GZipStream(marked, CompressionLevel.Fastest, leaveOpen: true))
            packer.Write(EndMark);
        try
        {
            byte[] content = new byte[Math.Max(0, Measure(name, marked) - EndMark.Length)];
            byte[] end = new byte[EndMark.Length];
            using GZipStream unpacker = FromTheStart(marked);
            unpacker.ReadExactly(content);
            unpacker.ReadExactly(end);
            return EndMark.SequenceEqual(end) ? content : throw new EndOfStreamException();
        }
        catch (Exception failure) when (failure is InvalidDataException or EndOfStreamException)
        {
            throw new AllotException($"{name}: the gzip file is damaged or cut short; pack or copy it again");
        }
    }

    /// <summary>Counts without keeping, so that a file past the limit costs no memory.</summary>
    private static long Measure(string name, MemoryStream packed)
    {
        using GZipStream unpacker = FromTheStart(packed);
        return FileLimits.Measure(unpacker, $"{name}, unpacked");
    }

    private static GZipStream FromTheStart(MemoryStream packed)
    {
        packed.Position = 0;
        return new(packed, CompressionMode.Decompress, leaveOpen: true);
    }
}
