using Allot.Beliefs.Features;
using Allot.Data.Readers;

namespace Allot.Data.Loading;

/// <summary>
/// Gathers jobs' features: those of a features file and, where the jobs' names are files that exist, their sizes.
/// </summary>
internal static class FeatureLoader
{
    public const string NeedsHistory = "The features are not used: only a history can show what they mean.";

    /// <summary>If none of this many past jobs is a file, the rest are not looked for.</summary>
    private const int Probed = 50;

    public static JobFeatures? Load(LoadOptions options, IReadOnlyList<string> planned, IReadOnlyList<string> past)
    {
        JobFeatures? listed = options.Features is { } path ? Read(path, options, planned) : null;
        if (past.Count == 0 && listed is not null)
            options.Note?.Invoke(NeedsHistory);

        int stride = 1 + (past.Count / Probed);
        if (!past.Where((_, job) => job % stride == 0).Any(File.Exists))
            return listed;

        int width = listed?.IsCategory.Length ?? 0;
        Dictionary<string, double[]> rows = [];
        int sized = 0;
        foreach (string name in past.Union(planned))
        {
            double size = File.Exists(name) ? SizeOf(name) : double.NaN;
            double[]? own = listed?.Rows.GetValueOrDefault(name);
            sized += double.IsNaN(size) ? 0 : 1;
            if (own is not null || !double.IsNaN(size))
                rows[name] = [.. own ?? Enumerable.Repeat(double.NaN, width), size];
        }

        options.Note?.Invoke($"{sized:N0} jobs are files, so their size is a feature.");
        return new(rows, [.. listed?.IsCategory ?? [], false]);
    }

    /// <summary>A link has the size of what it leads to.</summary>
    private static double SizeOf(string path) =>
        (File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new FileInfo(path)) is FileInfo { Exists: true } file
            ? file.Length
            : double.NaN;

    private static JobFeatures Read(string path, LoadOptions options, IReadOnlyList<string> planned)
    {
        var reader = FeatureReader.Read(InputFile.Read(path, options.Reading.Encoding), options.Reading);
        options.Note?.Invoke(reader.Summary);
        string[] missing = [.. planned.Where(name => !reader.Features.Rows.ContainsKey(name))];
        if (missing.Length > 0)
        {
            options.Note?.Invoke(
                $"{missing.Length:N0} of the {planned.Count:N0} jobs, such as '{missing[0]}', are not in "
                    + $"{reader.Source}, and are planned without its features."
            );
        }
        return reader.Features;
    }
}
