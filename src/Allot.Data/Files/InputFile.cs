using System.Text;

namespace Allot.Data.Files;

/// <summary>A file's bytes, unpacked if it is gzip, and its text in whatever encoding it was saved with.</summary>
internal sealed class InputFile(string name, byte[] bytes, string? encodingName = null)
{
    /// <summary>The confidence from which a detected code page is believed.</summary>
    private const double Sure = 0.9;

    public string Name { get; } = name;

    public byte[] Bytes { get; } = Gzip.Recognises(bytes) ? Gzip.Unpack(name, bytes) : bytes;

    public bool IsPacked { get; } = Gzip.Recognises(bytes);

    /// <summary>The folder in which it was found, among files of other kinds. Null if the user named it.</summary>
    public string? Folder { get; private init; }

    /// <summary>Its path within <see cref="Folder"/>, with forward slashes and no .gz.</summary>
    public string PlainPath => Plain(Folder is null ? Name : Path.GetRelativePath(Folder, Name));

    public Encoding Encoding =>
        field ??=
            encodingName is not null ? Named(encodingName)
            : System.Text.Unicode.Utf8.IsValid(Bytes) ? Encoding.UTF8
            : Detected();

    /// <summary>Words to follow the name of its format, unless it is plain UTF-8.</summary>
    public string EncodingNote =>
        Encoding.CodePage == Encoding.UTF8.CodePage
            ? ""
            : $" in {Encoding.WebName}{(IsEncodingGuessed ? " (a guess; --encoding names another)" : "")}";

    public bool IsEncodingGuessed => encodingName is null && Encoding.Preamble.IsEmpty;

    /// <summary>Whether it may be UTF-16 or UTF-32, in which text has zero bytes.</summary>
    public bool IsWide => encodingName is not null || Bytes is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..];

    public string Text => field ??= Encoding.GetString(Bytes).TrimStart('\uFEFF').TrimEnd('\x1A');

    /// <summary>The text as UTF-8 without a byte-order mark.</summary>
    public ReadOnlyMemory<byte> Utf8Text =>
        Encoding.CodePage != Encoding.UTF8.CodePage
            ? Encoding.UTF8.GetBytes(Text)
            : Bytes.AsMemory(Bytes.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? 3 : 0);

    /// <summary>"-" stands for standard input.</summary>
    public static InputFile Read(string path, string? encoding = null, string? folder = null) =>
        new(path == "-" ? "standard input" : path, ReadBytes(path), encoding) { Folder = folder };

    /// <summary>A path with forward slashes and no .gz.</summary>
    public static string Plain(string path) =>
        (path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^".gz".Length] : path).Replace(
            Path.DirectorySeparatorChar,
            '/'
        );

    /// <summary>A few accents in a table are too little to tell a language by, and most such files come from Western Windows.</summary>
    private Encoding Detected() =>
        UtfUnknown.CharsetDetector.DetectFromBytes(Bytes).Detected is { Encoding: { } found } detail
        && (detail.HasBOM || !found.IsSingleByte || detail.Confidence > Sure)
            ? found
            : Named("windows-1252");

    private static Encoding Named(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            return int.TryParse(name.Replace("cp", "", StringComparison.OrdinalIgnoreCase), out int page)
                ? Encoding.GetEncoding(page)
                : Encoding.GetEncoding(name);
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw new AllotException(
                $"--encoding {name}: '{name}' is not a known encoding; try one such as utf-8, windows-1250 or shift_jis"
            );
        }
    }

    /// <summary>Copies a stream, refusing once it passes a limit. It is kept in pieces until it is known to be whole.</summary>
    private static byte[] Drain(Stream stream, string name)
    {
        List<byte[]> pieces = [];
        byte[] content = new byte[FileLimits.Measure(stream, name, piece => pieces.Add(piece.ToArray()))];
        using var whole = new MemoryStream(content);
        pieces.ForEach(piece => whole.Write(piece));
        return content;
    }

    private static byte[] ReadBytes(string path)
    {
        try
        {
            using Stream stream = path == "-" ? Console.OpenStandardInput() : UnixFiles.OpenWithoutLock(path);
            if (!stream.CanSeek || stream.Length == 0)
                return Drain(stream, path);
            if (stream.Length > FileLimits.Bytes)
                throw FileLimits.TooLarge(path);

            // A row takes at least two bytes, so a smaller file needs no counting.
            if (stream.Length > 2L * FileLimits.Rows)
            {
                FileLimits.Measure(stream, path);
                stream.Position = 0;
            }

            byte[] content = new byte[stream.Length];
            stream.ReadExactly(content);
            return content;
        }
        catch (Exception failure)
            when (failure is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new AllotException($"{path}: no such file; check the path");
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new AllotException(
                $"{path}: cannot be read: {(Directory.Exists(path) ? "it is a folder; name a file" : failure.Message)}"
            );
        }
    }
}
