using Allot.Data.Json;
using static Allot.Data.Columns.OutcomeColumn;

namespace Allot.Data.Columns;

/// <summary>How a table says that a run passed, failed or timed out, in its own columns and words.</summary>
internal sealed class OutcomeCells
{
    private static readonly RunStatus[] Statuses = [RunStatus.Ok, RunStatus.Failed, RunStatus.Timeout];

    /// <summary>Words that say no more than the status does, unlike "sat" or "memout".</summary>
    private static readonly string[] Neutral =
    [
        "ok",
        "pass",
        "succe",
        "solved",
        "unsolved",
        "resolved",
        "unresolved",
        "fail",
        "time",
    ];

    private readonly Dictionary<RunStatus, Row> rows;

    private OutcomeCells(Sample sample, Outcomes outcomes)
    {
        Positions = outcomes.Positions;
        bool marksTimeouts = outcomes.Columns.Any(column =>
            column.Kind is Sense.Timeout or Sense.Words or Sense.ExitCode
        );
        Row RowOf(RunStatus status)
        {
            string[] cells = [.. sample.Table.Header.Select(_ => "")];
            foreach (OutcomeColumn column in outcomes.Columns)
                cells[column.Position] = CellOf(sample, column, status, marksTimeouts);
            return new(0, cells);
        }

        rows = Statuses.ToDictionary(status => status, RowOf);
    }

    public int[] Positions { get; }

    /// <summary>Null if the table has no way to say each status so that it reads back the same.</summary>
    public static OutcomeCells? For(Sample sample, ReadOptions options, int[] used)
    {
        bool lacksNamed =
            options.Columns.TryGetValue("status", out string? named)
            && Headers.Position(sample.Table.Header, named) < 0;
        ReadOptions own = lacksNamed
            ? options with
            {
                Columns = options.Columns.Where(pair => pair.Key != "status").ToDictionary(),
            }
            : options;
        var outcomes = new Outcomes(sample, own, used, remark: _ => { });
        var cells = new OutcomeCells(sample, outcomes);
        return Statuses.All(status => outcomes.Of(cells.Of(status)) == status) ? cells : null;
    }

    public Row Of(RunStatus status) => rows[status];

    private static string CellOf(Sample sample, OutcomeColumn column, RunStatus status, bool marksTimeouts)
    {
        string[] cells = sample.Cells(column.Position);
        string Truth(bool truth) => Spelt(cells, truth);
        bool isWordy = cells.Length > 0 && cells.All(cell => StatusWords.Truth(cell) is null);
        bool IsNeutral(string cell) =>
            StatusWords.Truth(cell) is not null
            || Neutral.Any(word => cell.StartsWith(word, StringComparison.OrdinalIgnoreCase));
        return column.Kind switch
        {
            Sense.ExitCode => status switch
            {
                RunStatus.Ok => "0",
                RunStatus.Failed => "1",
                _ => "124",
            },
            Sense.Signal => "0",
            Sense.Skip => Truth(false),
            Sense.Timeout => Truth(status == RunStatus.Timeout),
            Sense.Success or Sense.Failure when !isWordy && (status != RunStatus.Timeout || marksTimeouts) => Truth(
                status == (column.Kind == Sense.Success ? RunStatus.Ok : RunStatus.Failed)
            ),
            Sense.Failure when status == RunStatus.Ok => "",
            _ => sample
                .Rows.Where(row => IsNeutral(row[column.Position]) && column.Of(row).ToStatus() == status)
                .Select(row => row[column.Position])
                .FirstOrDefault(Words.Of(status)),
        };
    }

    /// <summary>True or false, as the column has it, or has its opposite.</summary>
    private static string Spelt(string[] cells, bool truth)
    {
        (string Yes, string No)[] styles =
        [
            ("true", "false"),
            ("True", "False"),
            ("TRUE", "FALSE"),
            ("1", "0"),
            ("yes", "no"),
            ("Yes", "No"),
        ];
        (string yes, string no) = styles.FirstOrDefault(
            style => cells.Contains(style.Yes) || cells.Contains(style.No),
            styles[0]
        );
        return Array.Find(cells, cell => StatusWords.Truth(cell) == truth) ?? (truth ? yes : no);
    }
}
