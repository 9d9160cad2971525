using Allot.Data.Readers;

namespace Allot.Cli.Commands;

internal sealed class InspectCommand : Verb
{
    /// <summary>Enough to see whether the reading is right. --json has all.</summary>
    private const int RowsShown = 10;

    private readonly InputFlags input;
    private readonly Flag json;

    public InspectCommand()
        : base(
            "inspect",
            "Show how the input is read: its kind, the columns that were chosen, and its rows.",
            "allot inspect history.csv"
        )
    {
        input = new(this);
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        if (input.Paths.Length == 0)
            throw new AllotException("inspect needs an INPUT: files or folders (see 'allot inspect --help')");
        ModelLoader loader = input.Loader(Terminal);
        (TableReader? table, InputFile? file) = loader.Open(input.Paths);
        if (table is not null)
            loader.Admit(table);
        if (table is ContactReader log)
            FunnelStages.Sort(log, input.Options(Terminal));
        InspectDocument read = table is null ? Describe(loader.LoadDocument(file!)) : InspectDocument.Of(table);
        Terminal.Note(read.Summary);
        loader.ReadWork();
        if (json.IsSet)
            Terminal.Json(read);
        else
            Print(read);
        return ExitCode.Done;
    }

    private static InspectDocument Describe(Problem problem)
    {
        string kind = problem.Saved is null ? "model" : "plan";
        Model model = problem.Model;
        string work = model.Jobs.IsEmpty
            ? Show.Count(model.Arms.Sum(arm => (long)arm.Count), "arm")
            : Show.Count(model.Jobs.Sum(job => (long)job.Count), "job");
        return new(kind, [], $"Read {problem.Source} as a {kind} with {work}.");
    }

    private static string Exact(double? value) => value?.ToString("G9", CultureInfo.InvariantCulture) ?? "diverged";

    private void Print(InspectDocument read)
    {
        Terminal.Line($"Kind: {read.Kind}");
        PrintRows([.. read.Columns], ["role", "read from"], role => [role.Key, role.Value]);
        PrintRows(read.Runs, ["job", "group", "method", ">duration", "status"], run =>
            [run.Job, run.Group ?? "", run.Method ?? "", Exact(run.Duration), run.Status]
        );
        PrintRows(read.Values, ["trial", ">step", ">value"], point =>
            [point.Trial, Exact(point.Step), Exact(point.Value)]
        );
        PrintRows(read.Leads, ["lead", "group", ">value", "stages, in order"], lead =>
            [lead.Lead, lead.Group ?? "", lead.Value is null ? "" : Exact(lead.Value), string.Join(", ", lead.Stages)]
        );
        PrintRows(read.Variants, ["variant", ">successes", ">trials"], variant =>
            [variant.Variant, Exact(variant.Successes), Exact(variant.Trials)]
        );
    }

    private void PrintRows<T>(T[]? rows, string[] headings, Func<T, string[]> cellsOf)
    {
        if (rows is not { Length: > 0 })
            return;
        string[][] shown = [.. rows.Take(RowsShown).Select(cellsOf)];
        int[] filled =
        [
            .. Enumerable.Range(0, headings.Length).Where(column => shown.Any(cells => cells[column].Length > 0)),
        ];
        var table = new TextTable([.. filled.Select(column => headings[column])]);
        foreach (string[] cells in shown)
            table.Add([.. filled.Select(column => cells[column])]);
        Terminal.Table(table);
        if (rows.Length > RowsShown)
            Terminal.Line($"… and {rows.Length - RowsShown:N0} more, which --json lists.");
    }
}
