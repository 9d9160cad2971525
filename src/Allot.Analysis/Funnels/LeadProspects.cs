using Allot.Beliefs.Funnels;

namespace Allot.Analysis.Funnels;

/// <summary>What comes of calling a lead for as long as that pays. It has no <paramref name="Action"/> if the first call does not.</summary>
internal readonly record struct Outlook(double Net, double Cost, double Chance, int? Action);

/// <summary>The best way to call the leads of one group once a day, at a price for each unit of cost, by backward induction over the days.</summary>
internal sealed class LeadProspects
{
    private readonly Funnel funnel;

    /// <summary>By the days that are left, and by state.</summary>
    private readonly Outlook[][] prospects;

    /// <summary>A lead with a worth of its own is taken to be worth 1, so the <paramref name="price"/> is then a share of that worth.</summary>
    public LeadProspects(Model model, CallOdds odds, int cohort, int days, double price)
    {
        funnel = model.Funnel!;
        Cohort like = funnel.Cohorts[cohort];
        ImmutableArray<ArmState> states = ((MarkovArm)model.Arms[cohort]).States;
        Outlook Called(LeadState at, int choice, Outlook[] later)
        {
            ArmState state = states[funnel.StateOf(at)];
            double cost = state.Actions.IsDefaultOrEmpty ? state.Duration : state.Actions[choice].Duration;
            (double net, double chance, int action) = (-price * cost, 0, odds.Actions[at.Stage][choice]);
            double[] moves = odds.Of(like.Group, at, action);
            for (int to = 0; to < moves.Length; to++)
            {
                Outlook next = later[funnel.StateOf(at.After(to))];
                net += moves[to] * (next.Net + funnel.Pay(to, like.Worth is null ? null : 1));
                cost += moves[to] * next.Cost;
                chance += moves[to] * (funnel.Stages[to].Pays is null ? next.Chance : 1);
            }

            return new(net, cost, chance, action);
        }

        prospects = [.. Enumerable.Range(0, days + 1).Select(_ => new Outlook[funnel.States])];
        for (int day = 1; day <= days; day++)
        {
            for (int state = 0; state < funnel.OpenStages * (Funnel.MostCalls + 1); state++)
            {
                var at = new LeadState(state / (Funnel.MostCalls + 1), state % (Funnel.MostCalls + 1));
                for (int choice = 0; choice < odds.Actions[at.Stage].Length; choice++)
                {
                    if (Called(at, choice, prospects[day - 1]) is var called && called.Net > prospects[day][state].Net)
                        prospects[day][state] = called;
                }
            }
        }
    }

    public Outlook Today(LeadState at) => prospects[^1][funnel.StateOf(at)];

    /// <summary>The fruitless calls after which a lead is dropped. Null if no number of them should stop it.</summary>
    public int? DropAfter(LeadState at)
    {
        for (int calls = 1; calls < prospects.Length && calls <= Funnel.MostCalls; calls++)
        {
            at = at.After(at.Stage);
            if (prospects[^(calls + 1)][funnel.StateOf(at)].Action is null)
                return calls;
        }

        return null;
    }
}
