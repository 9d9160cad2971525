using Allot.Campaigns;

namespace Allot.Cli.Serving;

/// <summary>Warns of what a program's calls spend: at once the first time, and with a total at the end.</summary>
internal sealed class SpendingNotes(Model model, Action<string> warn)
{
    private readonly Dictionary<string, (int Attempts, double Excess)> overspentByMethod = [];

    public void Take(Attempt attempt)
    {
        if (!attempt.HasOverspent(model))
            return;

        (Decision decision, double spent) = (attempt.Decision, attempt.Result.Spent!.Value);
        (int attempts, double excess) = overspentByMethod.GetValueOrDefault(decision.Method ?? "");
        overspentByMethod[decision.Method ?? ""] = (attempts + 1, excess + spent - decision.Limit);
        if (attempts == 0)
        {
            warn(
                $"{Show.Work(decision)} spent {Show.Time(model, spent)}, over its limit of {Show.Time(model, decision.Limit)}."
            );
        }
    }

    public void Finish()
    {
        foreach (
            (string method, (int attempts, double excess)) in overspentByMethod.Where(each => each.Value.Attempts > 1)
        )
        {
            warn(
                $"{attempts:N0} attempts{(method.Length > 0 ? $" with {method}" : "")} spent more than their limits, "
                    + $"by {Show.Time(model, excess)} in all."
            );
        }
    }
}
