namespace Allot.Cli.Views;

/// <summary>A run's mean score at each quarter of its spending.</summary>
internal static class ScoreTable
{
    private const int Rows = 4;

    public static void Print(Terminal terminal, Model model, ScoreAtCost[] course)
    {
        if (course.Length == 0)
            return;

        var table = new TextTable(">spent", ">mean score", ">the plain rule, as estimated");
        foreach (ScoreAtCost point in course.Chunk(ScoreCourse.Points / Rows).Select(part => part[^1]))
            table.Add(Show.Time(model, point.Spent), Show.Number(point.Score), Show.Number(point.Plain));
        terminal.Table(table);
        terminal.Line();
    }
}
