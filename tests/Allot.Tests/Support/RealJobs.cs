namespace Allot.Tests.Support;

/// <summary>A sandbox for tests that run real commands.</summary>
public abstract class RealJobs : Sandbox
{
    /// <summary>
    /// Jobs that are cut off at <paramref name="cutoff"/> seconds, since the model says that they would then never
    /// finish.
    /// </summary>
    private protected static Model Batch(double budget, double cutoff, params string[] names) =>
        new()
        {
            Budget = budget,
            Jobs = [.. names.Select(name => new Job(name, [new(cutoff, 1, 0.9), new(Outcome.Never, 0, 0.1)]))],
        };

    /// <summary>
    /// The processes, living or stopped, that inherited this sandbox's mark and run <paramref name="program"/>.
    /// </summary>
    protected List<int> Survivors(string program = "sleep") =>
        [
            .. Directory
                .GetDirectories("/proc")
                .Select(Path.GetFileName)
                .Where(name => name!.All(char.IsDigit))
                .Where(pid =>
                    ReadProc($"/proc/{pid}/comm").Trim() == program
                    && ReadProc($"/proc/{pid}/environ").Contains($"SANDBOX={Folder}\0", StringComparison.Ordinal)
                )
                .Select(pid => int.Parse(pid!, CultureInfo.InvariantCulture)),
        ];

    protected RealJobs() => Variables["SANDBOX"] = Folder;

    protected string[] Lines(string name) => File.Exists(At(name)) ? File.ReadAllLines(At(name)) : [];
}
