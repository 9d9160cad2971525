using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Allot.Tests.Support;

/// <summary>Made-up agents after Rasch's model: a pass depends on the agent's skill, the task's hardness, and how the two suit.</summary>
internal sealed class AgentWorld(int seed, double[] prices, double[] skills, double spread)
{
    public Dictionary<string, double> Prices { get; } =
        prices.Index().ToDictionary(agent => $"agent {agent.Index}", agent => agent.Item);

    /// <summary>Two to four agents, each three or five times as dear as the one before, and somewhat better.</summary>
    public static AgentWorld Of(int seed)
    {
        var draws = new Random(seed * 7919);
        (int count, int step, double slope) = (
            draws.Next(2, 5),
            3 + (2 * draws.Next(2)),
            0.6 + (0.6 * draws.NextDouble())
        );
        return new(
            seed,
            [.. Enumerable.Range(0, count).Select(rank => 0.02 * Math.Pow(step, rank))],
            [.. Enumerable.Range(0, count).Select(rank => (slope * rank) - 1 + Normal.Sample(draws, 0, 0.3))],
            1 + draws.NextDouble()
        );
    }

    /// <summary>Every try of every agent at some tasks, whose names say nothing.</summary>
    public List<PastRun> Runs(string kind, int tasks, int tries)
    {
        var draws = new Random((seed * 104_729) + kind.Length);
        List<PastRun> runs = [];
        for (int task = 0; task < tasks; task++)
        {
            (string name, double hardness) = ($"{draws.NextInt64():x}", Normal.Sample(draws, 0, spread));
            foreach (((string agent, double price), double skill) in Prices.Zip(skills))
            {
                double chance = SpecialFunctions.Logistic(skill - hardness + Normal.Sample(draws, 0, 0.5));
                for (int number = 0; number < tries; number++)
                {
                    double cost = price * Math.Exp((0.1 * hardness) + Normal.Sample(draws, 0, 0.4));
                    runs.Add(
                        new(name, cost, draws.NextDouble() < chance ? RunStatus.Ok : RunStatus.Failed)
                        {
                            Method = agent,
                        }
                    );
                }
            }
        }

        return runs;
    }

    /// <summary>The tasks that are solved by giving each agent all its tries, the cheapest first.</summary>
    public int Cascade(List<PastRun> runs, double budget)
    {
        HashSet<string> solved = [];
        IEnumerable<PastRun> inTurn = runs.GroupBy(run => (run.Job, run.Method))
            .SelectMany(tries => tries.Index())
            .OrderBy(each => (Prices[each.Item.Method!], each.Index))
            .Select(each => each.Item);
        foreach (PastRun run in inTurn.Where(run => !solved.Contains(run.Job)))
        {
            if ((budget -= run.Duration) < 0)
                break;
            if (run.Status == RunStatus.Ok)
                solved.Add(run.Job);
        }

        return solved.Count;
    }
}
