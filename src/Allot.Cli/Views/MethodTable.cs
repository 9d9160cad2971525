using Allot.Campaigns;

namespace Allot.Cli.Views;

/// <summary>What each method of a run has done, beside what is believed of it on all the jobs.</summary>
internal static class MethodTable
{
    public static void Print(Terminal terminal, Model model, MethodTally[] methods)
    {
        if (methods.Length == 0)
            return;

        if (model.KeepsBest)
            PrintScores(terminal, model, methods);
        else
            PrintPasses(terminal, model, methods);
        terminal.Line();
    }

    private static void PrintScores(Terminal terminal, Model model, MethodTally[] methods)
    {
        var table = new TextTable("method", ">attempts", ">stopped", ">spent", ">mean score", ">added");
        foreach (MethodTally each in methods)
        {
            table.Add(
                each.Name,
                $"{each.Attempts:N0}",
                $"{each.Stopped:N0}",
                Show.Time(model, each.Spent),
                each.MeanScore is { } score ? Show.Number(score) : "",
                Show.Number(each.Added ?? 0)
            );
        }

        terminal.Table(table);
        if (methods.Length > 1)
            terminal.Line("The methods met different jobs, so their mean scores do not compare.");
    }

    private static void PrintPasses(Terminal terminal, Model model, MethodTally[] methods)
    {
        bool isCompared = methods.Length > 1 && methods.All(method => method.Believed is not null);
        var table = new TextTable([
            "method",
            .. isCompared ? [">on all jobs"] : (string[])[],
            ">attempts",
            ">solved",
            ">failed",
            ">stopped",
            ">spent",
            ">pass rate",
            ">a pass costs",
        ]);
        foreach (MethodTally each in methods)
        {
            table.Add([
                each.Name,
                .. isCompared && each.Believed is ({ } believed, [var low, var high])
                    ? [$"{Show.Percent(believed)} ({Show.Percent(low)} to {Show.Percent(high)})"]
                    : (string[])[],
                $"{each.Attempts:N0}",
                $"{each.Solved:N0}",
                $"{each.Failed:N0}",
                $"{each.Stopped:N0}",
                Show.Time(model, each.Spent),
                each.PassRate is { } rate ? Show.Percent(rate) : "",
                each.CostOfPass is { } cost ? Show.Time(model, cost) : "",
            ]);
        }

        terminal.Table(table);
        if (methods.Length > 1)
        {
            terminal.Line(
                "The methods met different jobs, so their pass rates do not compare."
                    + (isCompared ? " 'on all jobs' is what a first try of each is believed to pass." : "")
            );
        }
    }
}
