namespace Allot.Benchmarks;

/// <summary>
/// Where the joint bounds narrow the gap, on seeded models that they were not designed on. The heuristic policy comes with
/// the bound of the prices alone.
/// </summary>
internal static class FewArms
{
    private const int Seeds = 3;

    public static void Run(Bench bench)
    {
        (string Name, Func<int, Model> Draw)[] families =
        [
            .. ((int[])[8, 16, 24]).Select(plays => Family($"Funnels, {plays} plays", seed => Funnels(plays, seed))),
            .. ((int[])[3, 5, 10]).Select(arms => Family($"A/B test, {arms} arms", seed => ABTest(arms, seed))),
            .. ((int[])[3, 5, 10]).Select(arms => Family($"Pick one of {arms}", seed => PickOne(arms, seed))),
        ];
        Bench.Table("Models", "Gap with prices alone", "Gap by default", "Time, over that with prices alone");
        foreach ((string name, Func<int, Model> draw) in families.Take(Bench.Size(families.Length, 1)))
        {
            List<(Measured Priced, Measured Usual)> plans = [];
            foreach (int seed in Enumerable.Range(2, Bench.Size(Seeds, 1)))
            {
                string path = bench.Save(draw(seed));
                plans.Add(
                    (bench.Allot("plan", path, "--policy", "heuristic", "--json"), bench.Allot("plan", path, "--json"))
                );
            }

            Bench.Row(
                name,
                $"{plans.Average(plan => 1 - (plan.Usual["value"] / plan.Priced["bound"])):0.0%}",
                $"{plans.Average(plan => plan.Usual["gap"]):0.0%}",
                $"{plans.Sum(plan => plan.Usual.Seconds) / plans.Sum(plan => plan.Priced.Seconds):0.0}"
            );
        }
    }

    private static (string, Func<int, Model>) Family(string name, Func<int, Model> draw) => (name, draw);

    private static Model Funnels(int plays, int seed) => Workloads.Funnels(kinds: 4, copies: 5, plays, seed);

    /// <summary>Rates of about 2% to 15%, each known from a few dozen visitors.</summary>
    private static Model ABTest(int arms, int seed) =>
        Bernoulli(arms, seed, random => (random.Next(1, 4), random.Next(15, 50))) with
        {
            Budget = 300,
        };

    private static Model PickOne(int arms, int seed) =>
        Bernoulli(arms, seed, random => (random.Next(1, 5), random.Next(1, 5))) with
        {
            Budget = 60,
            Exploits = 1,
        };

    private static Model Bernoulli(int arms, int seed, Func<Random, (int Alpha, int Beta)> prior)
    {
        var random = new Random(seed);
        BernoulliArm Arm(int number)
        {
            (int alpha, int beta) = prior(random);
            return new($"arm{number}", alpha, beta);
        }

        return new() { Budget = 0, Arms = [.. Enumerable.Range(0, arms).Select(Arm)] };
    }
}
