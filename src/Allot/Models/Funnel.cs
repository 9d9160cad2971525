namespace Allot;

/// <summary>
/// What a log of contacts shows, and the leads that are still open. A model's arms follow from it, one for each cohort.
/// </summary>
/// <param name="Stages">The open ones from the earliest to the latest, and then those that close a lead.</param>
/// <param name="Groups">Leads that have no group are in one with no name.</param>
/// <param name="Actions">Likewise for calls.</param>
/// <param name="Calls">The calls of the log.</param>
internal sealed record Funnel(
    ImmutableArray<FunnelStage> Stages,
    ImmutableArray<string> Groups,
    ImmutableArray<string> Actions,
    ImmutableArray<CallCount> Calls
)
{
    /// <summary>Leads with more fruitless calls than this are alike. Few get that far, and by then the odds have settled.</summary>
    public const int MostCalls = 12;

    public ImmutableArray<Cohort> Cohorts { get; init; } = [];

    /// <summary>The calls that the broader estimate counts for, in each step of the fit. Empty until they are chosen.</summary>
    public ImmutableArray<double> Strengths { get; init; } = [];

    /// <summary>The calls on today's sheet, if they are not the whole budget. Like the next, it is not stored.</summary>
    public int? DailyCalls { get; init; }

    /// <summary>What else the log says of a lead, such as its phone number, by column. Every lead has the same columns.</summary>
    public Func<string, Dictionary<string, string>>? DetailsOf { get; init; }

    public int OpenStages { get; } = Stages.Count(stage => !stage.Closes);

    /// <summary>Whether a win counts 1, whoever the lead.</summary>
    public bool CountsLeads =>
        Stages.All(stage => stage.Pays is null or 1) && Cohorts.All(cohort => cohort.Worth is null);

    /// <summary>The states of a lead's chain: each open stage with each count of calls, and then the closing stages.</summary>
    public int States => (OpenStages * (MostCalls + 1)) + Stages.Length - OpenStages;

    public int StateOf(LeadState at) =>
        at.Stage < OpenStages ? (at.Stage * (MostCalls + 1)) + at.Calls : States - Stages.Length + at.Stage;

    /// <summary>What a call that ends in a stage pays, for a lead that may have a <paramref name="worth"/> of its own.</summary>
    public double Pay(int stage, double? worth) => Stages[stage].Pays is { } usual ? worth ?? usual : 0;

    /// <summary>Whether a move brings a lead to a later stage, or wins it.</summary>
    public bool IsOnward(int from, int to) => to > from && Stages[to] is not { Closes: true, Pays: null };

    /// <summary>The stage of this name, in any letter case, or -1.</summary>
    public int Find(string name) =>
        Stages
            .Select(stage => stage.Name)
            .ToList()
            .FindIndex(known => known.Equals(name, StringComparison.OrdinalIgnoreCase));
}

/// <summary>A stage that <paramref name="Pays"/> wins the lead. One that only <paramref name="Closes"/> it loses it.</summary>
internal sealed record FunnelStage(string Name, bool Closes = false, double? Pays = null);

/// <summary>Where a lead stands: its stage, and the fruitless calls that it has had there, up to <see cref="Funnel.MostCalls"/>.</summary>
internal readonly record struct LeadState(int Stage, int Calls)
{
    public LeadState After(int stage) => new(stage, stage == Stage ? Math.Min(Calls + 1, Funnel.MostCalls) : 0);
}

/// <summary>So many calls of one kind ended in the stage <paramref name="To"/>, and took this <paramref name="Cost"/> in all.</summary>
internal readonly record struct CallCount(int Group, LeadState From, int Action, int To, double Count, double Cost);

/// <summary>Leads that are alike, the most valuable first. If they have values of their own, <paramref name="Worth"/> is the mean of values like theirs.</summary>
internal sealed record Cohort(int Group, LeadState At, double? Worth, ImmutableArray<Lead> Leads);

/// <summary>An open lead, with all the fruitless calls that it has had in its stage.</summary>
internal readonly record struct Lead(string Name, int Calls, double? Value);
