using Allot.Data.Readers;

namespace Allot.Cli.Selection;

/// <summary>
/// A test as its report named it: its <paramref name="Class"/>, which may be empty, and its own name.
/// </summary>
internal sealed record TestName(string Class, string Name)
{
    public string Full => Class.Length == 0 ? Name : $"{Class}.{Name}";

    /// <summary>No runner's filter knows suites, so tests of one name in several suites are chosen together.</summary>
    public static TestName Of(Job job)
    {
        string prefix = $"{job.Group}.";
        int suite = job.Name.IndexOf(SuiteNames.Separator + prefix, StringComparison.Ordinal);
        string name =
            suite < 0 || job.Name.StartsWith(prefix, StringComparison.Ordinal)
                ? job.Name
                : job.Name[(suite + SuiteNames.Separator.Length)..];
        return job.Group is not null && name.StartsWith(prefix, StringComparison.Ordinal)
            ? new(job.Group, name[prefix.Length..])
            : new("", name);
    }
}
