// Program.dll is this file, compiled against the libraries of this release. It uses each type that the release added.
using System.Collections.Immutable;
using Allot;

Model tries = new()
{
    Budget = 4,
    Unit = "$",
    Tries = 2,
    Jobs = [new Job("ask", [new(1, 1, 0.5), new(1, 0, 0.5)])],
};
Plan plan = Planner.Plan(tries, new() { MostPerJob = null });
(double low, double high) = plan.Range;

var campaign = new Campaign(plan);
campaign.Tell(campaign.Next().Id, new(RunStatus.Retry) { Spent = 0 });
campaign.Tell(campaign.Next().Id, new(RunStatus.Failed) { Spent = 1 });
Decision second = campaign.Next();
campaign.Tell(second.Id, new(RunStatus.Ok) { Spent = 1 });
campaign.Add(new Job("more", [new(1, 1, 1)]));

string table = Path.GetTempFileName();
File.WriteAllText(table, "job,method,duration,status\na,quick,1,ok\na,deep,2,failed\n");
LoadOptions loading = new()
{
    Budget = 5,
    Tries = 2,
    TriesByMethod = ImmutableDictionary<string, int>.Empty.Add("quick", 3),
    Reading = new() { Methods = "method" },
};
Model loaded = ModelFile.Load(table, loading);
File.Delete(table);

Model plain = new() { Budget = 4, Jobs = [new Job("solve", [new(2, 1, 1)]) { Count = 3 }] };
PaperSolution solution = PaperPlanner.Solve(plain, PaperRelaxation.Mab);
PaperPlan rounded = PaperPlanner.Plan(plain, PaperPolicy.StockCancel);
var mps = new StringWriter();
PaperPlanner.WriteMps(plain, PaperRelaxation.Early, mps);

bool[] facts =
[
    plan.Value == 0.75 && low == 0 && high == 1,
    second.Try == 2 && campaign.Reward == 1 && campaign.Next().Name == "more",
    loaded.TriesByMethod["quick"] == 3,
    Math.Abs(solution.Objective - 2) < 1e-6 && solution.Values.Count > 0,
    rounded.Plan.Value >= rounded.Guarantee && mps.ToString().Contains("ROWS"),
];
return Array.IndexOf(facts, false) + 1;
