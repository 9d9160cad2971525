using Allot.Analysis.Backtests;
using Allot.Cli.Commands;
using Allot.Cli.Views;

namespace Allot.Cli.Report;

/// <summary>
/// What a command has to show. <paramref name="Result"/> is the command's own document, from which the page takes its
/// figures.
/// </summary>
internal sealed record ReportContent(string Source, Func<object> Result)
{
    public required PlanOptions Options { get; init; }

    /// <summary>Null for a rolling backtest, which has a plan for every cycle.</summary>
    public Plan? Plan { get; init; }

    public PlanView? View { get; init; }

    /// <summary>Other policies' plans, if the command has made them.</summary>
    public List<Plan>? Rivals { get; init; }

    /// <summary>Plans at other budgets, if the command has made them.</summary>
    public Plan[] Curve { get; init; } = [];

    public BacktestResult? Realised { get; init; }

    /// <summary>Set for a run of jobs, whose page is about what happened and not about the plan.</summary>
    public Func<RunOutline>? Run { get; init; }
}

internal sealed class ReportFlag(Verb verb)
{
    private readonly Flag flag = verb.Flag(
        "--report",
        "HTML",
        "Also write a self-contained page that explains the result."
    );

    public bool IsSet => flag.IsSet;

    public void Check(IEnumerable<string?> inputs)
    {
        if (flag.Text is { } path)
            OutputFile.Check(path, FileKind.Report, inputs);
    }

    public void Write(Terminal terminal, ReportContent content)
    {
        if (flag.Text is not { } path)
            return;
        string page = ReportPage.Render(verb.Command.Name, content, terminal.Interruption());
        OutputFile.WriteText(path, FileKind.Report, writer => writer.Write(page));
        terminal.Note($"Wrote {path}.");
    }
}
