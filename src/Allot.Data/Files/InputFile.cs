using System.Text;
using System.Text.Unicode;

namespace Allot.Data.Files;

/// <summary>A file's bytes, and its text in whatever encoding it was saved with.</summary>
internal sealed class InputFile(string name, byte[] bytes, string? encodingName = null)
{
    public string Name { get; } = name;

    public byte[] Bytes { get; } = bytes;

    /// <summary>Found by looking through a folder, where files of other kinds are to be expected.</summary>
    public bool InFolder { get; private init; }

    public Encoding Encoding => field ??= Detect();

    public bool IsEncodingGuessed { get; private set; }

    public string Text => field ??= Encoding.GetString(Bytes).TrimStart('\uFEFF').TrimEnd('\x1A');

    /// <summary>The text as UTF-8 without a byte-order mark.</summary>
    public ReadOnlyMemory<byte> Utf8Text =>
        Encoding.CodePage != Encoding.UTF8.CodePage
            ? Encoding.UTF8.GetBytes(Text)
            : Bytes.AsMemory(Bytes.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? 3 : 0);

    public static InputFile Read(string path, string? encoding = null) =>
        new(path == "-" ? "standard input" : path, ReadBytes(path), encoding);

    /// <summary>Files, everything under folders in natural order, and "-" for standard input.</summary>
    public static IEnumerable<InputFile> ReadAll(IEnumerable<string> paths, string? encoding) =>
        paths.SelectMany(path =>
            Directory.Exists(path)
                ? Under(path).Select(file => new InputFile(file, ReadBytes(file), encoding) { InFolder = true })
                : [Read(path, encoding)]
        );

    /// <summary>Copies a stream, refusing once it passes the limit.</summary>
    private static byte[] Drain(Stream stream, string name)
    {
        using var copy = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        for (int count; (count = stream.Read(buffer)) > 0; copy.Write(buffer, 0, count))
        {
            if (copy.Length + count > FileLimits.Bytes)
                throw FileLimits.TooLarge(name);
        }

        return copy.ToArray();
    }

    private static string[] Under(string folder)
    {
        string[] files =
        [
            .. Directory
                .EnumerateFiles(
                    folder,
                    "*",
                    new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = FileLimits.Nesting }
                )
                .Take(FileLimits.Files + 1),
        ];
        if (files.Length is 0 or > FileLimits.Files)
        {
            throw new AllotException(
                files.Length == 0
                    ? $"{folder}: the folder has no files"
                    : $"{folder}: more than the limit of {FileLimits.Files:N0} files; name a smaller folder"
            );
        }
        return [.. files.Order(NaturalOrder.Instance)];
    }

    private static byte[] ReadBytes(string path)
    {
        try
        {
            using Stream stream = path == "-" ? Console.OpenStandardInput() : UnixFiles.OpenWithoutLock(path);
            if (!stream.CanSeek || stream.Length == 0)
                return Drain(stream, path);
            byte[] content =
                stream.Length <= FileLimits.Bytes ? new byte[stream.Length] : throw FileLimits.TooLarge(path);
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

    private Encoding Detect()
    {
        ReadOnlySpan<byte> start = Bytes;
        return start switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [> 0, 0, _, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, > 0, 0, _, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ when encodingName is not null => Named(encodingName, $"--encoding {encodingName}"),
            _ when Utf8.IsValid(start) => Encoding.UTF8,
            _ => DeclaredInXml() is { } declared ? Named(declared, Name) : Guess(),
        };
    }

    /// <summary>
    /// Legacy text is next to never valid UTF-8 by chance, so a file that mostly is has been damaged, and guessing
    /// would garble it all.
    /// </summary>
    private Encoding Guess()
    {
        string lenient = Encoding.UTF8.GetString(Bytes);
        if (lenient.Count(letter => letter is > '\x7F' and not '\uFFFD') > lenient.AsSpan().Count('\uFFFD'))
        {
            int line = 1 + lenient.AsSpan(0, lenient.IndexOf('\uFFFD', StringComparison.Ordinal)).Count('\n');
            throw new AllotException(
                $"{Name}, line {line}: a byte here is not UTF-8, although the rest is; "
                    + $"mend it, or name the encoding with --encoding"
            );
        }

        IsEncodingGuessed = true;
        return Named("windows-1252", Name);
    }

    private string? DeclaredInXml()
    {
        string[] parts = Encoding.ASCII.GetString(Bytes, 0, Math.Min(Bytes.Length, 120)).Split('"', '\'');
        int at = Array.FindIndex(parts, part => part.TrimEnd(' ', '=').EndsWith("encoding", StringComparison.Ordinal));
        return parts[0].StartsWith("<?xml", StringComparison.Ordinal) && at >= 0 && at + 1 < parts.Length
            ? parts[at + 1]
            : null;
    }

    private static Encoding Named(string name, string place)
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
                $"{place}: '{name}' is not a known encoding; try one such as utf-8, windows-1250 or shift_jis"
            );
        }
    }
}
