// Program.dll is this file, compiled against the libraries of this release. It uses each type that the release added.
using Allot;

string folder = Directory.CreateTempSubdirectory("allot-release-").FullName;
string At(string name) => Path.Combine(folder, name);

Model methods = new()
{
    Budget = 4,
    Cases = [new JobCase("easy", [new MethodOutcomes("quick", [new(1, 1, 1)])])],
    Jobs = [new Job("solve", []) { Cases = [new CaseWeight("easy", 1)], Weight = 2, Count = 2 }],
};
ModelFile.Save(At("model.json"), methods);
PlanFile.Save(At("plan.json"), Planner.Plan(ModelFile.Load(At("model.json")), new() { Learn = false, Gap = 0.1 }));
Plan plan = PlanFile.Load(At("plan.json"));
PlannedRun opening = plan.Order[0];

Decision first;
double earned;
using (Journal journal = Journal.Open(At("journal")))
{
    Campaign campaign = journal.Follow(plan);
    first = campaign.Next();
    campaign.Tell(first.Id, new(RunStatus.Ok));
    campaign.Charge(1);
    campaign.TopUp(8);
    earned = campaign.Reward;
}

Campaign running = new(Planner.Plan(methods with { Budget = 3600 }));
running.RunAsync((_, _) => Task.FromResult(new RunResult(RunStatus.Ok))).GetAwaiter().GetResult();

File.WriteAllText(At("runs.csv"), "job,took\na,1\n");
ReadOptions reading = new() { Columns = new Dictionary<string, string> { ["duration"] = "took" } };
Model loaded = ModelFile.Load(At("runs.csv"), new LoadOptions { Budget = 5, Reading = reading });
Directory.Delete(folder, recursive: true);

ArmState lead = new("cold") { Actions = [new ArmAction("call") { Reward = 3 }] };
bool[] facts =
[
    plan.Value == 4 && plan.Verify() && opening.Method == "quick",
    first.Method == "quick" && earned == 2 && running.Reward == 4,
    loaded.Jobs is [{ Name: "a" }],
    Planner.Plan(new() { Budget = 1, Arms = [new MarkovArm("lead", "cold", [lead])] }).Value == 3,
    Fitter.FitFailures([new("a", 1, RunStatus.Failed)]).Length == 1,
    Fitter.FitMethods([new("a", 1) { Method = "quick" }], budget: 5).Cases.Length > 0,
    Fitter.FitCurves([("t", 1, 0.5)], MetricGoal.Minimize, candidates: 2).Count == 2,
    Fitter.NewCurves(steps: 5, MetricGoal.Maximize, candidates: 3).Count == 3,
];
return Array.IndexOf(facts, false) + 1;
