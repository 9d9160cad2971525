using System.Collections;

namespace Allot.Running.Executors;

internal static class InheritedVariables
{
    /// <summary>This process's environment as NAME=value, without what an outer run gave it.</summary>
    public static string[] Read() =>
        [
            .. Environment
                .GetEnvironmentVariables()
                .Cast<DictionaryEntry>()
                .Select(entry => $"{entry.Key}={entry.Value}")
                .Where(entry => !entry.StartsWith("ALLOT_", StringComparison.Ordinal)),
        ];
}
