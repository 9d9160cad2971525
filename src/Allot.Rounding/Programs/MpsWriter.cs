namespace Allot.Rounding.Programs;

/// <summary>Writes free-format MPS. Names are generated, so no user's text can break the file.</summary>
internal static class MpsWriter
{
    public static void Write(TextWriter writer, LinearProgram program)
    {
        void Line(FormattableString text) => writer.WriteLine(FormattableString.Invariant(text));
        Line($"NAME {program.Name}");
        writer.WriteLine("OBJSENSE\n    MAX\nROWS\n N reward");
        foreach (Constraint row in program.Rows)
            Line($" {(row.IsEquality ? 'E' : 'L')} {row.Name}");

        writer.WriteLine("COLUMNS");
        var byVariable = program
            .Rows.SelectMany(row => row.Terms.Select(term => (term.Variable, row.Name, term.Factor)))
            .ToLookup(entry => entry.Variable);
        for (int variable = 0; variable < program.Variables.Count; variable++)
        {
            (string name, double objective) = program.Variables[variable];
            Line($"    {name} reward {objective}");
            foreach ((_, string row, double factor) in byVariable[variable])
                Line($"    {name} {row} {factor}");
        }

        writer.WriteLine("RHS");
        foreach (Constraint row in program.Rows.Where(row => row.Limit != 0))
            Line($"    limits {row.Name} {row.Limit}");
        writer.WriteLine("ENDATA");
    }
}
