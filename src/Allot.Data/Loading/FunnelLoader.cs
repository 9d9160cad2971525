using Allot.Beliefs.Funnels;
using Allot.Data.Readers;

namespace Allot.Data.Loading;

/// <summary>Counts the calls of a log of contacts, and makes a model of the leads that are to be called.</summary>
internal sealed class FunnelLoader
{
    private readonly ContactReader log;
    private readonly LoadOptions options;
    private readonly FunnelStages stages;
    private readonly Numbering groups = new();
    private readonly Numbering actions = new();
    private readonly Dictionary<(int Group, LeadState From, int Action, int To), (double Count, double Cost)> calls =
    [];
    private readonly List<OpenLead> open = [];

    /// <summary>What a call is taken to cost where its row does not say.</summary>
    private readonly double usualCost;

    private readonly Silence silence;

    /// <summary>The time of the log's last row.</summary>
    private readonly double now;

    /// <summary>Only the first of the <paramref name="logs"/> is counted.</summary>
    private FunnelLoader(ContactReader[] logs, LoadOptions options)
    {
        this.options = options;
        log = logs[0];
        Array.ForEach(logs, each => each.RequireRows());
        stages = new(logs, options);
        Array.ForEach(logs, each => Note(each.Summary));
        foreach (string name in stages.Endings)
        {
            Note(
                $"Nobody was ever called in the stage '{name}', so it is taken to lose a lead. Say what it does with --lost or --won."
            );
        }

        foreach (string name in stages.Fruitless)
        {
            Note(
                $"'{name}' is read as a fruitless call, which leaves a lead in its stage. If it is a stage, add {Gaps.Status(name, "ok")}."
            );
        }

        usualCost = log
            .Leads.SelectMany(lead => lead.Rows.Skip(1))
            .Select(row => row.Cost)
            .Where(double.IsFinite)
            .DefaultIfEmpty()
            .Average();
        int[] numbers = stages.NumbersOf(log);
        now = log.Leads.Max(lead => log.TimeOf(lead.Rows[^1]));
        bool MovesOn(int from, int to) => to > from && stages.All[to] is not { Closes: true, Pays: null };
        silence =
            now == 0
                ? new(1)
                : Silence.Likeliest(tried =>
                    log.Leads.SelectMany(lead => Course(lead, numbers, tried).SkipLast(1))
                        .Where(call => !stages.All[call.At.Stage].Closes)
                        .Select(call => (call.At, MovesOn(call.At.Stage, numbers[call.Row.Stage])))
                );
        int reopened = log.Leads.Count(lead => Count(lead, numbers));
        if (reopened > 0)
            Note($"Leads that were closed and then taken up again: {reopened:N0}. Each begins anew there.");
        RequireCalls();
        if (actions.Names.Count > 1)
            Note("The log shows which actions went together with which results, not what caused them.");
    }

    /// <summary>The log's open leads, and those of the <paramref name="listed"/> that it lacks, but for the <paramref name="skipped"/>.</summary>
    public static Model OfOpenLeads(
        ContactReader log,
        IReadOnlyList<WorkItem>? listed,
        IReadOnlyList<WorkItem>? skipped,
        LoadOptions options
    )
    {
        var loader = new FunnelLoader([log], options);
        if (listed is not null)
            loader.AddNew(listed);
        HashSet<string> unwanted =
        [
            .. log.Leads.Where(lead => !log.IsPicked(lead)).Select(lead => lead.Name),
            .. skipped?.Select(item => item.Name) ?? [],
        ];
        int leftOut = loader.open.RemoveAll(each => unwanted.Contains(each.Lead.Name));
        if (options.Batch is { } today)
            loader.Note($"Today's sheet has {today:N0} of the budget's calls.");
        if (leftOut > 0 || skipped is not null)
        {
            loader.Note(
                $"Open leads that --skip lists, or that --where leaves out by their last rows: {leftOut:N0}. Their calls still count in the funnel."
            );
        }

        return loader.ModelOf(
            loader.open,
            $"{log.Source}: all its leads are closed{(leftOut > 0 ? " or left out" : "")}, so there is nobody to call; add new ones with --jobs"
        );
    }

    /// <summary>The leads of a <paramref name="later"/> log at their first rows, and what each of their calls then showed.</summary>
    public static (Model Model, Dictionary<string, (int Stage, double Cost)[]> Courses) OfReplay(
        ContactReader log,
        ContactReader later,
        LoadOptions options
    )
    {
        var loader = new FunnelLoader([log, later], options);
        if (log.Unit != later.Unit)
        {
            throw new AllotException(
                $"{later.Source}: only one of the two logs says what calls cost; count the budget in calls, as in --budget 300calls"
            );
        }

        int[] numbers = loader.stages.NumbersOf(later);
        bool IsOpen(Contact row) => !loader.stages.All[numbers[row.Stage]].Closes;
        LeadLog[] called = [.. later.Leads.Where(lead => lead.Rows is [var first, _, ..] && IsOpen(first))];
        if (
            called.Select(lead => lead.Name).Intersect(log.Leads.Select(lead => lead.Name)).Count()
            is > 0
                and var shared
        )
        {
            loader.Note(
                $"{shared:N0} names are in both logs. If they are the same leads, the plan has seen their results."
            );
        }

        (int, double)[] CourseOf(LeadLog lead) =>
            [
                .. lead
                    .Rows.Skip(1)
                    .Take(lead.Rows.TakeWhile(IsOpen).Count())
                    .Select(row => (numbers[row.Stage], loader.CostOf(row))),
            ];
        return (
            loader.ModelOf(
                [
                    .. called.Select(lead => new OpenLead(
                        new(lead.Name, 0, lead.Value),
                        loader.groups.Of(lead.Group),
                        numbers[lead.Rows[0].Stage]
                    )),
                ],
                $"{later.Source}: no lead has a call, so there is nothing to replay"
            ),
            called.ToDictionary(lead => lead.Name, CourseOf)
        );
    }

    private void Note(string note) => options.Note?.Invoke(note);

    private double CostOf(Contact row) => double.IsNaN(row.Cost) ? usualCost : row.Cost;

    /// <summary>Where a lead stood before each of its calls and, last, where it stands now.</summary>
    private IEnumerable<(LeadState At, Contact Row)> Course(LeadLog lead, int[] numbers, Silence cooling)
    {
        var at = new LeadState(numbers[lead.Rows[0].Stage], 0);
        for (int row = 1; row <= lead.Rows.Count; row++)
        {
            Contact next = lead.Rows.ElementAtOrDefault(row);
            double silent = (row < lead.Rows.Count ? log.TimeOf(next) : now) - log.TimeOf(lead.Rows[row - 1]);
            at = at with { Calls = Math.Min(at.Calls + cooling.CallsOf(silent), Funnel.MostCalls) };
            yield return (at, next);
            at = at.After(numbers[next.Stage]);
        }
    }

    /// <summary>Returns whether the lead was taken up again after it had been closed.</summary>
    private bool Count(LeadLog lead, int[] numbers)
    {
        int group = groups.Of(lead.Group);
        bool isReopened = false;
        (LeadState At, Contact Row)[] course = [.. Course(lead, numbers, silence)];
        foreach ((LeadState at, Contact row) in course[..^1])
        {
            int next = numbers[row.Stage];
            if (stages.All[at.Stage].Closes)
            {
                isReopened |= !stages.All[next].Closes;
                continue;
            }

            string action =
                log.Actions.Names is [""] || log.Actions.Names[row.Action].Length > 0
                    ? log.Actions.Names[row.Action]
                    : "call";
            var kind = (group, at, actions.Of(action), next);
            (double count, double cost) = calls.GetValueOrDefault(kind);
            calls[kind] = (count + 1, cost + CostOf(row));
        }

        LeadState last = course[^1].At;
        int fruitless = lead.Rows.Count - 2 - lead.Rows.FindLastIndex(row => numbers[row.Stage] != last.Stage);
        if (!stages.All[last.Stage].Closes)
        {
            open.Add(
                new(new(lead.Name, fruitless, lead.Value), group, last.Stage)
                {
                    Coldness = Math.Max(0, last.Calls - fruitless),
                }
            );
        }

        return isReopened;
    }

    /// <summary>The date of a lead's last contact, and the log's other columns.</summary>
    private Func<string, Dictionary<string, string>> Details()
    {
        // Smaller times are the numbers of days or rows.
        const double EarliestDate = 1e8;
        const double LatestDate = 1e10;
        Dictionary<string, LeadLog> leads = log.Leads.ToDictionary(lead => lead.Name);
        return name =>
        {
            LeadLog? lead = leads.GetValueOrDefault(name);
            Dictionary<string, string> details = [];
            if (now is > EarliestDate and < LatestDate)
            {
                details["last_contact"] = lead is null
                    ? ""
                    : $"{DateTime.UnixEpoch.AddSeconds(log.TimeOf(lead.Rows[^1])):yyyy-MM-dd}";
            }

            foreach ((int other, string column) in log.OtherColumns.Names.Index())
                details[column] = lead?.Latest(other) ?? "";
            return details;
        };
    }

    private void RequireCalls()
    {
        // Even the keenest leads miss more calls than this.
        const double LeastFruitlessShare = 0.02;
        double all = calls.Where(call => !stages.All[call.Key.To].Closes).Sum(call => call.Value.Count);
        double fruitless = calls.Where(call => call.Key.To == call.Key.From.Stage).Sum(call => call.Value.Count);
        string? fault =
            !calls.Keys.Any(call => stages.All[call.To].Pays is not null)
                ? "no call of it wins a lead; it needs a row for each contact, beginning with the stage in which the lead began"
            : fruitless + 1 < LeastFruitlessShare * all
                ? "next to no row leaves a lead in the same stage, so it is a history of stage changes, and cannot show what a call wins; export a row for each call, the fruitless ones too"
            : !(usualCost > 0) ? "no call of it costs anything; count the budget in calls, as in --budget 300calls"
            : actions.Names.Count > Limits.Actions
                ? $"it has {actions.Names.Count:N0} actions, over the limit of {Limits.Actions}; leave that column out with {Gaps.Flag("action", Gaps.NoColumn)}"
            : null;
        if (fault is not null)
            throw new AllotException($"{log.Source}: {fault}");
    }

    /// <summary>New leads begin where most of the log's did.</summary>
    private void AddNew(IReadOnlyList<WorkItem> listed)
    {
        if (listed.FirstOrDefault(item => item.Count > 1) is { } many)
        {
            throw new AllotException(
                $"{options.Jobs}: '{many.Name}' has a count, but each lead needs a row and a name of its own"
            );
        }

        int[] numbers = stages.NumbersOf(log);
        int first = log
            .Leads.Select(lead => numbers[lead.Rows[0].Stage])
            .Where(stage => !stages.All[stage].Closes)
            .CountBy(stage => stage)
            .MaxBy(stage => stage.Value)
            .Key;
        WorkItem[] added = [.. listed.ExceptBy(log.Leads.Select(lead => lead.Name), item => item.Name)];
        open.AddRange(
            added.Select(item => new OpenLead(
                new(item.Name, 0, double.IsNaN(item.Weight) ? null : item.Weight),
                groups.Of(item.Group ?? ""),
                first
            ))
        );
        Note(
            $"{added.Length:N0} of the {listed.Count:N0} listed leads are not in the log, and begin in the stage '{stages.All[first].Name}'."
        );
    }

    /// <summary>Where only some leads have a value, the others get what --won says, or else the median of the known ones.</summary>
    private Model ModelOf(List<OpenLead> leads, string ifNone)
    {
        if (leads.Count == 0)
            throw new AllotException(ifNone, Remedy.NoWork);
        if (groups.Names.Count > Limits.LeadGroups)
        {
            string without = options.Reading.GroupBy is null
                ? $"add {Gaps.Flag("group", Gaps.NoColumn)}"
                : "leave --group-by out";
            throw new AllotException(
                $"{log.Source}: it has {groups.Names.Count:N0} groups, over the limit of {Limits.LeadGroups}; merge some, or {without}"
            );
        }

        double[] known =
        [
            .. leads
                .Select(each => each.Lead.Value)
                .Concat(log.Leads.Select(lead => lead.Value))
                .OfType<double>()
                .Order(),
        ];
        if (
            known.Length > 0
            && options.Won.Values.Any(value => value is null)
            && leads.Count(each => each.Lead.Value is null) is > 0 and var blank
        )
        {
            double median = known[known.Length / 2];
            Note($"Leads with no value: {blank:N0}. Each is taken to be worth the median, {median:G6}.");
            leads = leads.ConvertAll(each => each with { Lead = each.Lead with { Value = each.Lead.Value ?? median } });
        }

        var funnel = new Funnel(
            stages.All,
            [.. groups.Names],
            [.. actions.Names],
            [
                .. calls.Select(call => new CallCount(
                    call.Key.Group,
                    call.Key.From,
                    call.Key.Action,
                    call.Key.To,
                    call.Value.Count,
                    call.Value.Cost
                )),
            ]
        )
        {
            Cohorts = Cohorts.Of(leads),
            DailyCalls = options.Batch,
            DetailsOf = Details(),
        };
        return FunnelArms.In(new() { Budget = double.NaN, Unit = log.Unit ?? "calls" }, funnel);
    }
}
