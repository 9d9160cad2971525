namespace Allot.Rounding.Programs;

/// <summary>
/// A maximisation over variables from zero up. It is plain data, so building and exporting it need no native code.
/// </summary>
internal sealed class LinearProgram(string name)
{
    /// <summary>A simplex solver needs minutes beyond this.</summary>
    public const int MostVariables = 400_000;

    public string Name { get; } = name;

    public List<(string Name, double Objective)> Variables { get; } = [];

    public List<Constraint> Rows { get; } = [];

    /// <summary>Refuses before anything is built, since a budget of 10^9 would never finish building.</summary>
    public void ExpectVariables(double count, string instead)
    {
        if (count > MostVariables)
        {
            throw new AllotException(
                FormattableString.Invariant(
                    $"{Name} would have over {MostVariables:N0} variables, which is its limit; use {instead}"
                )
            );
        }
    }

    public int Variable(string variableName, double objective = 0)
    {
        Variables.Add((variableName, objective));
        return Variables.Count - 1;
    }

    public Constraint AtMost(string rowName, double limit) => Add(new(rowName, false, limit));

    public Constraint Exactly(string rowName, double value) => Add(new(rowName, true, value));

    private Constraint Add(Constraint row)
    {
        Rows.Add(row);
        return row;
    }
}

internal sealed record Constraint(string Name, bool IsEquality, double Limit)
{
    /// <summary>A variable appears at most once.</summary>
    public List<(int Variable, double Factor)> Terms { get; } = [];

    /// <summary>A negative variable stands for one that does not exist, and is left out.</summary>
    public Constraint Add(int variable, double factor = 1)
    {
        if (variable >= 0 && factor != 0)
            Terms.Add((variable, factor));
        return this;
    }
}

internal sealed record Solution(double Objective, double[] Values)
{
    /// <summary>Solvers return dust where they mean zero.</summary>
    public const double Dust = 1e-12;

    public double this[int variable] => variable >= 0 && Values[variable] > Dust ? Values[variable] : 0;
}
