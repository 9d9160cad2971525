// Program.dll is this file, compiled against the libraries of this release. It uses each type that the release added.
using Allot;

string table = Path.GetTempFileName();
File.WriteAllText(table, "job,duration,score\na,1,4\na,1,6\nb,1,2\nb,1,7\n");
Model model = ModelFile.Load(table, new() { Budget = 10, Tries = 2, Keep = Keep.Best, Enough = 9 });
File.Delete(table);

Plan plan = Planner.Plan(model);
var campaign = new Campaign(plan);
Decision first = campaign.Next();
campaign.Tell(first.Id, new(RunStatus.Ok) { Score = 5, Progress = [new ScorePoint(0.5, 3)] });

bool[] facts =
[
    model is { Keep: Keep.Best, Enough: 9 } && !plan.IsPriorOnly,
    first.Earlier.Count == 0,
    campaign.Reward == 5 && campaign.Scores[first.Name!] == 5,
];
return Array.IndexOf(facts, false) + 1;
