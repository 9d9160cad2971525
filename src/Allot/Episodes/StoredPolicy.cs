namespace Allot.Episodes;

/// <summary>A policy's settings as a plan file holds them: a kind, and named lists of numbers.</summary>
internal sealed record StoredPolicy(string Kind, params (string Name, double[] Values)[] Tables)
{
    public double[] this[string name] => Find(name) ?? throw Lacks(name);

    public static double[] Numbers(IEnumerable<int> values) => [.. values.Select(value => (double)value)];

    public static AllotException Misfit() =>
        new("the plan's policy does not fit its model, so one of them was edited; plan again");

    public double Number(string name) => Optional(name) ?? throw Lacks(name);

    public double? Optional(string name) => Find(name) is [var value] ? value : null;

    public int[] Whole(string name) => Array.ConvertAll(this[name], value => (int)value);

    public StoredPolicy With(string name, params double[] values) => this with { Tables = [.. Tables, (name, values)] };

    private static AllotException Lacks(string name) => new($"the plan's policy lacks its '{name}'; plan again");

    private double[]? Find(string name) => Array.Find(Tables, table => table.Name == name).Values;
}
