namespace Allot.Data.Readers;

/// <summary>A row of a log of contacts. Its time has both readings of <see cref="Moments"/>.</summary>
internal readonly record struct Contact(int Stage, int Action, double Cost, double MonthFirst, double DayFirst)
{
    /// <summary>Its cells under <see cref="ContactReader.OtherColumns"/>.</summary>
    public string[] Others { get; init; } = [];
}

/// <summary>A lead with its rows. Its group and value are the last that they give.</summary>
internal sealed class LeadLog(string name)
{
    public string Name => name;

    public List<Contact> Rows { get; set; } = [];

    public string Group { get; set; } = "";

    public double? Value { get; set; }

    /// <summary>The time of the row that gave each of those.</summary>
    public (Contact Group, Contact Value) Sources { get; set; }

    /// <summary>The last cell of one of the other columns that holds anything, once the rows are in order.</summary>
    public string Latest(int other) =>
        Rows.Select(row => row.Others.ElementAtOrDefault(other)).LastOrDefault(cell => cell?.Length > 0) ?? "";
}

/// <summary>Reads a log with a row for each contact with a lead. The stages and actions are numbered as they come.</summary>
internal sealed class ContactReader(ReadOptions options) : TableReader(options)
{
    private static readonly string[] ValueNames = ["value", "dealvalue", "amount", "dealamount", "worth", "revenue"];
    private static readonly string[] DurationNames =
    [
        "duration",
        "callduration",
        "talktime",
        "length",
        "seconds",
        "minutes",
    ];

    private readonly Dictionary<string, LeadLog> leads = [];
    private readonly Moments moments = new(options.DayFirst);
    private int rows;

    public IReadOnlyCollection<LeadLog> Leads => leads.Values;

    public Numbering Stages { get; } = new();

    public Numbering Actions { get; } = new();

    /// <summary>The columns that play no role, such as a phone number or an owner.</summary>
    public Numbering OtherColumns { get; } = new();

    /// <summary>What the costs of calls count. Null if each call costs 1.</summary>
    public string? Unit { get; private set; }

    protected override string Content => $"a log of contacts with {rows:N0} rows of {leads.Count:N0} leads";

    /// <summary>Puts each lead's rows in the order in which they happened.</summary>
    public void Sort(Func<int, bool> closes) => ContactOrder.Sort(leads.Values, moments, closes, Log);

    /// <summary>In seconds since 1970, or as the log numbers its rows.</summary>
    public double TimeOf(Contact row) => moments.MayBeMonthFirst ? row.MonthFirst : row.DayFirst;

    /// <summary>Whether --where, on the other columns, picks a lead by what its rows said last.</summary>
    public bool IsPicked(LeadLog lead)
    {
        string[] names = [.. OtherColumns.Names];
        IEnumerable<bool> Matches(IEnumerable<(string Column, string Value)> filters) =>
            filters
                .GroupBy(
                    filter => Headers.Ordinal(filter.Column) is null ? Headers.Position(names, filter.Column) : -1,
                    filter => filter.Value
                )
                .Where(values => values.Key >= 0)
                .Select(values => values.Contains(lead.Latest(values.Key), StringComparer.OrdinalIgnoreCase));
        return Options.Where.Count + Options.WhereNot.Count == 0
            || (!Matches(Options.Where).Contains(false) && !Matches(Options.WhereNot).Contains(true));
    }

    public void RequireRows() => _ = rows > 0 ? rows : throw Log.Empty("contacts");

    protected override void Add(Sample sample, InputFile file)
    {
        Table table = sample.Table;
        int Either(string role, string otherwise) =>
            Log.Uses(table, role, table.Find(role, Options) is >= 0 and var own ? own : table.Find(otherwise, Options));
        int lead = Log.Uses(table, "lead", LeadColumn(table));
        int stage = Either("stage", "status") is >= 0 and var staged ? staged : throw table.Missing("stage", Options);
        int action = Find(table, "action");
        int[] time = TimeColumns(sample);
        NumberColumn values = new(table, Column(table, "value", ValueNames), Options);
        NumberColumn? costs = CostsOf(table);
        Func<Row, string, string?> groupOf = GroupsOf(table);
        int[] others =
        [
            .. Enumerable
                .Range(0, table.Header.Length)
                .Where(column =>
                    table.Header[column].Length > 0 && !Columns.Values.Any(used => used.Contains(table.Header[column]))
                ),
        ];
        Array.ForEach(others, column => OtherColumns.Of(table.Header[column]));
        int[] places = [.. OtherColumns.Names.Select(name => table.FirstOf(name))];
        if (others.Length > 0)
            Log.Remark($"only copied to the sheet: {Headers.List([.. others.Select(column => table.Header[column])])}");
        bool IsByName(int column) =>
            Options.Where.Concat(Options.WhereNot).All(filter => Headers.Ordinal(filter.Column) != column + 1);
        foreach (Row row in Log.Rows(table, unfiltered: [.. others.Where(IsByName)]))
        {
            string name = Name(table, row, lead);
            if (row[stage].Length == 0)
                throw table.Fault(row, stage, "the stage is empty; fill it in, or remove the row");
            (double monthFirst, double dayFirst) = time.Length == 0 ? default : MomentOf(table, row, time);
            double cost =
                costs is null ? 1
                : costs.IsMissing(row) ? double.NaN
                : costs.Seconds(row);
            var contact = new Contact(Stages.Of(row[stage]), Actions.Of(row[action]), cost, monthFirst, dayFirst)
            {
                Others = places.Length == 0 ? [] : Array.ConvertAll(places, column => row[column]),
            };
            if (!leads.TryGetValue(name, out LeadLog? log))
                leads[name] = log = new(name);

            // An amount is often 0 until the deal is made, which says nothing of its worth.
            Add(
                log,
                contact,
                groupOf(row, name),
                !values.IsMissing(row) && values.Amount(row) is > 0 and var value ? value : null
            );
        }
    }

    protected override void Finish()
    {
        Log.RemarkTwins(Stages.Names, "stages");
        Log.RemarkTwins(leads.Keys, "leads");
    }

    private void Add(LeadLog log, Contact contact, string? group, double? value)
    {
        bool Follows(Contact other) => TimeOf(contact) >= TimeOf(other);
        rows++;
        log.Rows.Add(contact);
        if (group is not null && (log.Group.Length == 0 || Follows(log.Sources.Group)))
            (log.Group, log.Sources) = (group, (contact, log.Sources.Value));
        if (value is not null && (log.Value is null || Follows(log.Sources.Value)))
            (log.Value, log.Sources) = (value, (log.Sources.Group, contact));
    }

    /// <summary>Names need not be unique, so an id that recurs, and tells the names apart at least as finely, goes before them.</summary>
    private int LeadColumn(Table table)
    {
        // A few leads are renamed, and a few rows doubled.
        const double Slack = 1.05;
        int named = table.Find("lead", Options) is >= 0 and var own ? own : table.Find("job", Options);
        bool IsId(int column) => Headers.WordsOf(table.Header[column]) is [.., "id"];
        int[] ids =
            Options.Columns.ContainsKey("lead") || Options.Columns.ContainsKey("job")
                ? []
                : [.. Enumerable.Range(0, table.Header.Length).Where(IsId)];
        Row[] all = ids.Length == 0 ? [] : [.. table.Rows.Where(row => !row.IsLeftOut)];
        int Values(int column, int beside = -1) => all.DistinctBy(row => (row[column], row[beside])).Count();
        bool IsOfLeads(int id) =>
            all.All(row => row[id].Length > 0)
            && Slack * Values(id) < all.Length
            && Values(id, named) <= Slack * Values(id);
        int best = ids.Where(IsOfLeads).OrderByDescending(id => Values(id)).FirstOrDefault(named);
        bool isNamedEnough = named >= 0 && (IsId(named) ? IsOfLeads(named) : Values(named) >= Values(best));
        return isNamedEnough ? named
            : best >= 0 ? best
            : throw table.Missing("lead", Options);
    }

    /// <summary>For roles whose usual names mean something else in other tables.</summary>
    private int Column(Table table, string role, string[] names) =>
        Options.Columns.ContainsKey(role)
            ? Find(table, role)
            : Log.Uses(table, role, table.Among(names).FirstOrDefault(-1));

    private Func<Row, string, string?> GroupsOf(Table table)
    {
        if (Options.GroupBy is not null)
        {
            Log.Uses(table, "group", Headers.Position(table.Header, Options.GroupBy));
            return Grouping.For(table, Options, isAuxiliary: false);
        }

        int column = Column(table, "group", ["group", "segment", "category"]);
        return (row, _) => row[column].Length > 0 ? row[column] : null;
    }

    /// <summary>A date, with the time of day if that has a column of its own.</summary>
    private int[] TimeColumns(Sample sample)
    {
        Table table = sample.Table;
        bool NamesTime(int column) =>
            Headers.WordsOf(table.Header[column]).Any(word => word is "date" or "timestamp" or "datetime");
        bool Varies(int column) => sample.Cells(column).Distinct().Skip(1).Any();
        int[] found = Options.Columns.ContainsKey("time") ? [table.Find("time", Options)] : table.Candidates("time");
        if (found.Length == 0)
        {
            found = Sample.Prefer([.. Enumerable.Range(0, table.Header.Length).Where(NamesTime)], Varies);
            Gaps.Require(table, "the time of a contact", found.Length > 1 ? found : [], name =>
                $"name one, as in {Gaps.Flag("time", name)}"
            );
        }

        bool IsClock(int column) =>
            sample.Cells(column) is [_, ..] cells
            && cells.All(cell =>
                TimeOnly.TryParse(cell, CultureInfo.InvariantCulture, out _) && cell.IndexOf(':') is 1 or 2
            );
        return
        [
            .. found
                .Where(column => !IsClock(column))
                .Take(1)
                .Concat(found.Where(IsClock).Take(1))
                .Select(column => Log.Uses(table, "time", column)),
        ];
    }

    private (double, double) MomentOf(Table table, Row row, int[] columns)
    {
        string text = columns is [var date, var clock]
            ? $"{row[date].Replace("T00:00:00", "", StringComparison.Ordinal)} {row[clock]}".Trim()
            : row[columns[0]];
        return moments.Read(text)
            ?? throw table.Fault(
                row,
                columns[0],
                $"{(text.Length == 0 ? "the cell is empty" : $"'{text}' is no date like the others")}; write one such as 2025-03-31, or remove the row"
            );
    }

    /// <summary>The budget's unit says whether calls are counted, timed or paid for.</summary>
    private NumberColumn? CostsOf(Table table)
    {
        if (Options.Unit == "calls")
            return null;

        bool isTimed = Options.Unit is null or Model.Seconds;
        string[] paid =
        [
            .. table
                .Header.Where(name => Amount.UnitOfColumn(name) is { } unit && (unit == Options.Unit || unit == "cost"))
                .Select(name => Headers.Split(name).Name)
                .Where(name => !ValueNames.Any(name.StartsWith)),
        ];
        int column = Column(table, "duration", isTimed ? DurationNames : paid);
        if (column < 0 && Options.Unit is not null)
        {
            throw new AllotException(
                $"{table.Source}: no column says what a call {(isTimed ? "takes" : "costs")}; "
                    + $"count the budget in calls, as in --budget 300calls{Gaps.OrName(table, "duration", Options)}"
            );
        }

        Unit = column < 0 ? null : Options.Unit ?? Amount.UnitOfColumn(table.Header[column]) ?? Model.Seconds;
        return column < 0 ? null : new(table, column, Options);
    }
}

/// <summary>Numbers words in any letter case, and keeps the first spelling of each.</summary>
internal sealed class Numbering
{
    private readonly Dictionary<string, int> numbers = new(StringComparer.OrdinalIgnoreCase);

    public List<string> Names { get; } = [];

    public int Of(string name)
    {
        if (numbers.TryAdd(name, Names.Count))
            Names.Add(name);
        return numbers[name];
    }
}
