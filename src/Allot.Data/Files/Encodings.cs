using System.Text;
using System.Text.Unicode;

namespace Allot.Data.Files;

/// <summary>Finds the encoding that text was saved with.</summary>
internal static class Encodings
{
    /// <summary>Null if neither the file nor the user says. <paramref name="name"/> is the file's.</summary>
    public static Encoding? Detect(string name, byte[] bytes, string? encodingName)
    {
        ReadOnlySpan<byte> start = bytes;
        return start switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [> 0, 0, _, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, > 0, 0, _, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ when encodingName is not null => Named(encodingName, $"--encoding {encodingName}"),
            _ when Utf8.IsValid(start) => Encoding.UTF8,
            _ => DeclaredInXml(bytes) is { } declared ? Named(declared, name) : null,
        };
    }

    /// <summary>
    /// Legacy text is next to never valid UTF-8 by chance, so a file that mostly is has been damaged, and guessing
    /// would garble it all.
    /// </summary>
    public static Encoding Guess(string name, byte[] bytes)
    {
        string lenient = Encoding.UTF8.GetString(bytes);
        if (lenient.Count(letter => letter is > '\x7F' and not '\uFFFD') > lenient.AsSpan().Count('\uFFFD'))
        {
            int line = 1 + lenient.AsSpan(0, lenient.IndexOf('\uFFFD', StringComparison.Ordinal)).Count('\n');
            throw new AllotException(
                $"{name}, line {line}: a byte here is not UTF-8, although the rest is; "
                    + $"mend it, or name the encoding with --encoding"
            );
        }

        return Named("windows-1252", name);
    }

    private static string? DeclaredInXml(byte[] bytes)
    {
        string[] parts = Encoding.ASCII.GetString(bytes, 0, Math.Min(bytes.Length, 120)).Split('"', '\'');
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
