using Allot.Benchmarks;

if (args is [Peers.ChildWord, var solver, var path, var seconds])
    return Peers.SolveAsChild(solver, path, double.Parse(seconds, CultureInfo.InvariantCulture));

Dictionary<string, Action<Bench>> sections = new()
{
    ["optimum"] = SmallModels.Run,
    ["joint"] = FewArms.Run,
    ["peers"] = Peers.Run,
    ["kernels"] = Kernels.Run,
    ["ladder"] = Sizes.Ladder,
    ["scale"] = Sizes.Targets,
    ["awkward"] = Awkward.Run,
    ["methods"] = Portfolios.Run,
    ["learning"] = Learning.Run,
    ["earlier"] = EarlierRelease.Run,
    ["pruner"] = CurveSearch.Score,
    ["curves"] = CurveSearch.Run,
    ["reading"] = Sizes.Reading,
    ["latency"] = Latency.Run,
    ["journals"] = LongJournals.Run,
    ["running"] = RealCommands.Run,
    ["scores"] = RealCommands.Scores,
    ["ssh"] = SshJobs.Run,
    ["slurm"] = SlurmJobs.Run,
};
if (args.Except(sections.Keys).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"There is no section '{unknown}'. The sections are {string.Join(", ", sections.Keys)}.");
    return 2;
}

using var bench = new Bench();
foreach (string name in args.Length > 0 ? args : [.. sections.Keys])
{
    Console.WriteLine($"\n## {name}");
    sections[name](bench);
}

return 0;
