using NaturalSort.Extension;

namespace Allot.Data.Files;

/// <summary>Lists the files under a folder.</summary>
internal static class InputFolder
{
    /// <summary>In natural order, and without hidden files.</summary>
    public static string[] Files(string folder)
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
        return [.. files.Order(StringComparer.Ordinal.WithNaturalSort())];
    }
}
