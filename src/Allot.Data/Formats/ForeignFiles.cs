using System.Text.RegularExpressions;

namespace Allot.Data.Formats;

/// <summary>Says what a file that cannot be read seems to be, and what to do with it.</summary>
internal static partial class ForeignFiles
{
    /// <summary>Text has no zero byte this early. Further on, one may be a test's output.</summary>
    private const int Probed = 512;
    private const int TarMarkAt = 257;
    private const string SaveAsCsv = "save its table as CSV";
    private const string Unpack = "unpack it first, or pack it with gzip";

    /// <summary>How each kind of file begins, with a byte for a character.</summary>
    private static readonly (string Start, string Kind, string Cure)[] Kinds =
    [
        ("PAR1", "a Parquet file", SaveAsCsv),
        ("ARROW1", "an Arrow or Feather file", SaveAsCsv),
        ("\u0089HDF", "an HDF5 file", SaveAsCsv),
        ("\u0093NUMPY", "a NumPy array", SaveAsCsv),
        ("\u0080\u0004", "a Python pickle", SaveAsCsv),
        ("\u0080\u0005", "a Python pickle", SaveAsCsv),
        ("%PDF", "a PDF document", SaveAsCsv),
        (":W&B", "a W&B run file", "export the chart as CSV"),
        ("BZh9", "a bzip2 file", Unpack),
        ("\u00FD7zXZ", "an xz file", Unpack),
        ("(\u00B5/\u00FD", "a Zstandard file", Unpack),
        ("7z\u00BC\u00AF", "a 7-Zip archive", Unpack),
        ("```json", "JSON inside a Markdown code block", "remove the lines of backticks"),
        ("TAP version", "TAP output", "have the test runner write JUnit XML"),
        ("=== RUN", "the output of go test", "run go test -json"),
    ];

    public static void Refuse(InputFile file)
    {
        string start = System.Text.Encoding.Latin1.GetString(file.Bytes, 0, Math.Min(file.Bytes.Length, Probed));
        (string? _, string? kind, string? cure) =
            start.Contains("brain.Event:", StringComparison.Ordinal)
                ? ("", "a TensorBoard event file", "download the scalar from TensorBoard as CSV or JSON")
            : start.IndexOf("ustar", StringComparison.Ordinal) == TarMarkAt
                ? ("", "a tar archive", "unpack it, and name the folder")
            : Yaml().IsMatch(start.TrimStart('\u00EF', '\u00BB', '\u00BF'))
                ? ("", "YAML", "convert it to JSON, as with yq -o json")
            : Array.Find(Kinds, known => start.StartsWith(known.Start, StringComparison.Ordinal));
        if (kind is not null)
            throw Fault(file, kind, cure!);

        if (
            start.Contains('\0', StringComparison.Ordinal)
            && !file.IsWide
            && start.TrimStart('\u00EF', '\u00BB', '\u00BF') is not ['<' or '{', ..]
        )
        {
            throw new AllotException(
                $"{file.Name}: this is not text or a spreadsheet; {SaveAsCsv}, or if it is UTF-16, add --encoding utf-16",
                Remedy.NotATable
            );
        }
    }

    public static AllotException Fault(InputFile file, string kind, string cure) =>
        new($"{file.Name}: this seems to be {kind}, which Allot does not read; {cure}", Remedy.NotATable);

    /// <summary>After any comments, a document mark, or two lines of keys or items. One alone may be a table's title.</summary>
    [GeneratedRegex(
        @"\A(\s*#.*\n)*\s*(---\s*\n\s*(- |[\w-]+:)|(- +)?[\w-]+:( [^,;\t\n]*)?\r?\n\s*(- |[\w-]+:(\s|\z)))"
    )]
    private static partial Regex Yaml();
}
