using System.Text.RegularExpressions;

namespace Allot.Data.Files;

/// <summary>What Allot writes to a file, and the <paramref name="Opening"/> that such a file has, also after an editor has saved it.</summary>
internal sealed record FileKind(string Name, string Ending, string Opening)
{
    public static readonly FileKind Plan = new("a plan", ".json", """^\s*\{.*"policy"\s*:""");
    public static readonly FileKind Model = new(
        "a model",
        ".json",
        """^\s*\{(?!.*"policy"\s*:).*"(budget|jobs|arms|funnel|split)"\s*:"""
    );
    public static readonly FileKind Order = new(
        "a plan's table",
        ".csv",
        @"^\W*(order\W+job|lead\W+stage\W+calls|variant\W+rate\W+low|arm\W+copies)\W"
    );
    public static readonly FileKind Results = new("a table of results", ".csv", @"^\W*id\W+job\W+copy\W");
    public static readonly FileKind Report = new("a report", ".html", "<title>Allot report");
    public static readonly FileKind Program = new("a linear program", ".mps", @"^NAME\b.*\bROWS\b");
    public static readonly FileKind TestSettings = new("settings for tests", ".runsettings", "<RunSettings");

    /// <summary>Those by which other programs would take a file for their own format.</summary>
    public static readonly string[] Endings =
        ".json .jsonl .csv .tsv .txt .md .html .xml .yaml .yml .xlsx .xls .ods .pdf .png .parquet .db .gz .zip .lp".Split(
            ' '
        );

    /// <summary>Characters: every opening is well within these.</summary>
    private const int HeadLength = 2000;

    /// <summary>True also where nothing would be lost: for a file that is missing or empty, a device or a pipe.</summary>
    public bool MayReplace(string path)
    {
        var named = new FileInfo(path);
        if (
            (named.LinkTarget is null ? named : named.ResolveLinkTarget(returnFinalTarget: true))
            is not FileInfo { Exists: true, Length: > 0 }
        )
        {
            return true;
        }

        // A journal that is in use is locked against a plain reader.
        using var reader = new StreamReader(UnixFiles.OpenWithoutLock(path));
        char[] head = new char[HeadLength];
        return Regex.IsMatch(head.AsSpan(0, reader.ReadBlock(head)), Opening, RegexOptions.Singleline);
    }
}
