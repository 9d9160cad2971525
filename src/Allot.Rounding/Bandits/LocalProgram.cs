namespace Allot.Rounding.Bandits;

/// <summary>
/// The older, local relaxation: each arm's plays form a flow of their own, and one row limits the expected plays of
/// all.
/// </summary>
internal static class LocalProgram
{
    public static LinearProgram For(Instance instance)
    {
        var program = new LinearProgram("LP_local");
        Constraint plays = program.AtMost("budget", Math.Floor(instance.Budget));
        Constraint exploits = program.AtMost("exploits", instance.Exploits);
        foreach ((int i, LayeredArm arm) in LayeredArm.Of(instance, program).Index())
        {
            program.ExpectVariables(program.Variables.Count + arm.Nodes.Count, Paper.Elsewhere);
            Constraint[] reach = [.. arm.Nodes.Select((_, u) => program.AtMost($"reach_{i}_{u}", u == 0 ? 1 : 0))];
            foreach ((int u, ArmNode node) in arm.Nodes.Index())
            {
                int z = node.CanPull ? program.Variable($"z_{i}_{u}", arm.Count * node.Reward) : -1;
                int x = node.Exploit > 0 ? program.Variable($"x_{i}_{u}", arm.Count * node.Exploit) : -1;
                reach[u].Add(z).Add(x);
                plays.Add(z, arm.Count);
                exploits.Add(x, arm.Count);
                foreach ((int v, double probability) in node.Next)
                    reach[v].Add(z, -probability);
            }
        }

        return program;
    }
}
