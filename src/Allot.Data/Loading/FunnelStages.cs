using Allot.Data.Readers;

namespace Allot.Data.Loading;

/// <summary>The stages of one or two logs, with those that the user says close a lead. It also puts the logs' rows in order.</summary>
internal sealed class FunnelStages
{
    private static readonly StringComparer AnyCase = StringComparer.OrdinalIgnoreCase;

    private readonly Dictionary<string, FunnelStage> closing = new(AnyCase);

    /// <summary>The first of the <paramref name="logs"/> is the one to fit.</summary>
    public FunnelStages(ContactReader[] logs, LoadOptions options)
    {
        ContactReader fitted = logs[0];
        string[] names = [.. logs.SelectMany(log => log.Stages.Names).Distinct(AnyCase)];
        if (names.Length > Limits.Stages)
        {
            throw new AllotException(
                $"{fitted.Source}: '{fitted.Columns["stage"][0]}' has {names.Length:N0} different stages, over the limit of {Limits.Stages}; "
                    + $"merge some{Gaps.OrName("stage", [.. fitted.OtherColumns.Names])}"
            );
        }

        TakeFlags(fitted, options);
        Array.ForEach(logs, log => Sort(log, options));
        Fruitless = FruitlessOutcomes.Resolve(logs, closing.ContainsKey, options.Reading);
        Endings = [.. EndingsOf(fitted)];
        foreach (string name in Endings)
            closing[name] = new(name, Closes: true);
        Dictionary<string, double> places = ContactOrder
            .Places(fitted.Leads)
            .ToDictionary(each => fitted.Stages.Names[each.Key], each => each.Value, AnyCase);
        All =
        [
            .. names
                .Where(name => !closing.ContainsKey(name) && !Fruitless.Contains(name, AnyCase))
                .OrderBy(places.GetValueOrDefault)
                .Select(name => new FunnelStage(name)),
            .. closing.Values.Select(stage =>
                stage with
                {
                    Name = names.FirstOrDefault(name => AnyCase.Equals(name, stage.Name), stage.Name),
                }
            ),
        ];
    }

    /// <summary>As <see cref="Funnel.Stages"/>.</summary>
    public ImmutableArray<FunnelStage> All { get; }

    /// <summary>Those that were not said to close a lead, but in which nobody is ever called.</summary>
    public string[] Endings { get; }

    /// <inheritdoc cref="FruitlessOutcomes"/>
    public List<string> Fruitless { get; }

    public static void Sort(ContactReader log, LoadOptions options)
    {
        bool[] closes =
        [
            .. log.Stages.Names.Select(name => options.Won.Keys.Concat(options.Lost).Contains(name, AnyCase)),
        ];
        log.Sort(stage => closes[stage]);
    }

    /// <summary>The place in <see cref="All"/> of each of a log's own stages.</summary>
    public int[] NumbersOf(ContactReader log) =>
        [
            .. log.Stages.Names.Select(name =>
                All.Index().FirstOrDefault(stage => AnyCase.Equals(stage.Item.Name, name)).Index
            ),
        ];

    /// <summary>The stages with their rows, for a user who has to choose among them.</summary>
    private static string Listed(ContactReader log) =>
        string.Join(
            ", ",
            log.Leads.SelectMany(lead => lead.Rows)
                .CountBy(row => row.Stage)
                .OrderByDescending(stage => stage.Value)
                .Select(stage => $"'{log.Stages.Names[stage.Key]}' ({stage.Value:N0})")
        );

    private void TakeFlags(ContactReader log, LoadOptions options)
    {
        List<string> known = log.Stages.Names;
        AllotException Refusal(string cause, string cure = "") =>
            new($"{log.Source}: {cause}. Its stages, with their rows, are {Listed(log)}{cure}");
        if (options.Won.Count == 0)
        {
            // A lead that is won has usually been through the most stages.
            Func<Contact, double>? timeOf = log.Columns.ContainsKey("time") ? log.TimeOf : null;
            string last = known[ContactOrder.Places(log.Leads, timeOf).MaxBy(stage => stage.Value).Key];
            throw Refusal("no stage is said to win a lead", $"; say which does, as in --won {Gaps.Quoted(last)}");
        }

        foreach ((string name, double? value) in options.Won)
        {
            if (!known.Contains(name, AnyCase))
                throw Refusal($"--won '{name}' is no stage of this log");
            if (value is not (null or (> 0 and <= Limits.Reward)))
                throw new AllotException($"--won '{name}' must be worth more than 0");
            closing[name] = new(name, Closes: true, value ?? 1);
        }

        foreach (string name in options.Lost)
        {
            // A young log may have lost nobody yet, so only what looks like a slip is refused.
            if (!known.Contains(name, AnyCase) && Spelling.IsNear(name, known))
                throw Refusal($"--lost '{name}' is no stage of this log");
            if (!known.Contains(name, AnyCase))
            {
                options.Note?.Invoke(
                    $"No row of {log.Source} has the stage '{name}'. Its stages, with their rows, are {Listed(log)}."
                );
            }

            if (closing.GetValueOrDefault(name) is { Pays: not null })
                throw new AllotException($"'{name}' is given to both --won and --lost; keep one");
            closing[name] = new(name, Closes: true);
        }
    }

    private IEnumerable<string> EndingsOf(ContactReader log)
    {
        HashSet<int> called = [.. log.Leads.SelectMany(lead => lead.Rows.SkipLast(1)).Select(row => row.Stage)];
        return log
            .Leads.Select(lead => lead.Rows[^1].Stage)
            .Except(called)
            .Select(stage => log.Stages.Names[stage])
            .Where(name => !closing.ContainsKey(name));
    }
}
