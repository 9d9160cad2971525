using Allot.Beliefs.Funnels;

namespace Allot.Analysis.Funnels;

/// <summary>A lead to call.</summary>
/// <param name="Lead">Its name.</param>
/// <param name="Stage">Where it stands.</param>
/// <param name="Calls">The fruitless calls that it has had there.</param>
/// <param name="Action">What to do first.</param>
/// <param name="Chance">That it is won, if it is called until it closes or is dropped.</param>
/// <param name="DropAfter">The further fruitless calls after which to drop it. Null if no number of them should.</param>
/// <param name="Value">Its own worth, if it has one.</param>
/// <param name="Group">Null if it has none.</param>
internal sealed record SheetRow(
    string Lead,
    string Stage,
    int Calls,
    string Action,
    double Chance,
    int? DropAfter,
    double? Value,
    string? Group
)
{
    /// <summary>The date of its last contact, and the log's other columns.</summary>
    public Dictionary<string, string>? Details { get; init; }
}

/// <summary>
/// A day's work: a lead for each call, best first. A lead's index is the highest price of a call at which it is worth calling, once a day
/// for the days that are left. It is dropped at the price that would just spend the budget, or at its index if that is lower.
/// </summary>
internal sealed class CallSheet
{
    /// <summary>Hardly a lead is still open after so many calls.</summary>
    private const int MostDays = 30;

    /// <summary>Prices fall by this factor from one to the next, so many times. An index is interpolated between two of them.</summary>
    private const double Step = 0.85;
    private const int Steps = 80;

    private readonly Model model;
    private readonly Funnel funnel;
    private readonly CallOdds odds;
    private readonly int days;
    private readonly double highestPrice;
    private readonly double calls;
    private readonly Dictionary<(int Group, bool HasWorth, int Step), LeadProspects> solved = [];

    private CallSheet(Instance instance)
    {
        model = instance.Model;
        funnel = model.Funnel!;
        odds = new(funnel);
        double allCalls =
            Capacity * funnel.Calls.Sum(call => call.Count) / funnel.Calls.Sum(call => call.Cost) * Precision.Above;
        calls = Math.Min(Math.Floor(allCalls), funnel.DailyCalls ?? int.MaxValue);
        days = (int)Math.Clamp(Math.Ceiling(Math.Floor(allCalls) / (funnel.DailyCalls ?? 1)), 1, MostDays);
        highestPrice = Math.Max(1, funnel.Stages.Max(stage => stage.Pays ?? 0)) / instance.ShortestPlay;
    }

    private double Capacity => model.Budget * (model.IsPot ? 1 : model.Workers);

    public static SheetRow[] Of(Instance instance) => [.. new CallSheet(instance).Rows()];

    private IEnumerable<SheetRow> Rows()
    {
        (int Cohort, int Step, double Index)[] ranked =
        [
            .. Enumerable
                .Range(0, funnel.Cohorts.Length)
                .Select(Ranked)
                .Where(each => each.Index > 0)
                .OrderByDescending(each => each.Index),
        ];
        double Demand(double price) =>
            ranked.Sum(each =>
                funnel.Cohorts[each.Cohort].Leads.Length
                * At(each.Cohort, StepOf(each.Cohort, price)).Today(funnel.Cohorts[each.Cohort].At).Cost
            );
        double price = ranked.FirstOrDefault().Index;
        for (int step = 0; step < Steps && Demand(price) < Capacity; step++)
            price *= Step;
        return ranked
            .SelectMany(each => RowsOf(each.Cohort, Math.Max(each.Step, StepOf(each.Cohort, price))))
            .Take((int)calls);
    }

    private double PriceAt(int step) => highestPrice * Math.Pow(Step, step);

    private int StepOf(int cohort, double price) =>
        (int)
            Math.Clamp(
                Math.Round(Math.Log(price / (funnel.Cohorts[cohort].Worth ?? 1) / highestPrice, Step)),
                0,
                Steps
            );

    private LeadProspects At(int cohort, int step)
    {
        var key = (funnel.Cohorts[cohort].Group, funnel.Cohorts[cohort].Worth is not null, step);
        return solved.TryGetValue(key, out LeadProspects? known)
            ? known
            : solved[key] = new(model, odds, cohort, days, PriceAt(step));
    }

    /// <summary>By bisection: the first step at which a cohort is worth a call, and its index.</summary>
    private (int Cohort, int Step, double Index) Ranked(int cohort)
    {
        (int tooHigh, int step) = (-1, Steps);
        while (step - tooHigh > 1)
        {
            int middle = (tooHigh + step) / 2;
            (tooHigh, step) = At(cohort, middle).Today(funnel.Cohorts[cohort].At).Action is null
                ? (middle, step)
                : (tooHigh, middle);
        }

        Outlook prospect = At(cohort, step).Today(funnel.Cohorts[cohort].At);
        return (
            cohort,
            step,
            prospect.Action is null
                ? 0
                : (funnel.Cohorts[cohort].Worth ?? 1) * (PriceAt(step) + (prospect.Net / prospect.Cost))
        );
    }

    private IEnumerable<SheetRow> RowsOf(int number, int step)
    {
        Cohort cohort = funnel.Cohorts[number];
        LeadProspects prospects = At(number, step);
        Outlook today = prospects.Today(cohort.At);
        return cohort.Leads.Select(lead => new SheetRow(
            lead.Name,
            funnel.Stages[cohort.At.Stage].Name,
            lead.Calls,
            funnel.Actions[today.Action!.Value] is { Length: > 0 } action ? action : "call",
            today.Chance,
            prospects.DropAfter(cohort.At),
            lead.Value,
            funnel.Groups[cohort.Group] is { Length: > 0 } group ? group : null
        )
        {
            Details = funnel.DetailsOf?.Invoke(lead.Name),
        });
    }
}
