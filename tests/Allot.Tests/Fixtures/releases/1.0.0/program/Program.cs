// Program.dll is this file, compiled against the library of this release. It uses each of that library's types.
using Allot;

PastRun[] history = [new("a", 2) { Group = "g", Reward = 1 }, new("b", 9, RunStatus.Timeout)];
WorkItem[] work =
[
    new("c")
    {
        Group = "g",
        Count = 2,
        Weight = 3,
    },
];
Model fitted = new() { Budget = 20, Jobs = Fitter.Fit(history, work) };
Job job = new("solve", [new(2, 1, 0.75), new(Outcome.Never, 0, 0.25)]) { Count = 2, Group = "g" };
ArmState cold = new("cold") { Duration = 2, Next = [new Transition("warm", 1)] };
ArmState warm = new("warm") { Reward = 1, ExploitReward = 4 };
Model arms = new()
{
    Budget = 2,
    Exploits = 1,
    Arms = [new MarkovArm("lead", "cold", [cold, warm]), new BernoulliArm("ad", 1, 1) { Batch = 1, Count = 2 }],
};
PlanOptions options = new()
{
    Policy = PolicyKind.Exact,
    Seed = 1,
    Threads = 1,
    TimeLimit = TimeSpan.FromMinutes(1),
    Progress = new Progress<PlanProgress>(step => _ = (step.Stage, step.Fraction)),
};

Plan plan = Planner.Plan(fitted with { Jobs = [job], Workers = 1, Interrupt = Interrupt.Cancel }, options);
Bound bound = Planner.Bound(arms);
Episode episode = Planner.Plan(arms, options).Start(seed: 1);
Decision first = episode.Next();
episode.Tell(
    first.Id,
    new RunResult(RunStatus.Ok)
    {
        Duration = 2,
        Reward = 0,
        State = "warm",
    }
);
bool refused = false;
try
{
    episode.Tell(99, new(RunStatus.Failed));
}
catch (AllotException)
{
    refused = true;
}

bool[] facts =
[
    fitted.Validate().Count == 0 && fitted.Jobs[0].Outcomes[0].Reward == 3,
    plan is { Value: 1.5, StandardError: 0, Gap: 0, IsOptimal: true, Policy: "exact", StopReason: StopReason.Optimal },
    plan.Model.Budget == 20 && plan.Bound.Value == 1.5,
    bound is { Value: >= 4, Lower: > 3, StopReason: StopReason.Converged },
    first is { Action: DecisionKind.Run, Name: "lead", Copy: 1, Limit: 2, State: "cold", Reason.Length: > 0 },
    episode is { Reward: 0, Remaining: 0 } && episode.Next().Action == DecisionKind.Exploit,
    refused,
];
return Array.IndexOf(facts, false) + 1;
