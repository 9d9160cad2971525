namespace Allot.Running;

/// <summary>
/// Tells one job that cannot start from a command that starts none. Such an attempt is told as failed, so that the plan
/// moves on, but is held back from the ledger until a later one shows that the set-up works. If too many follow it, the
/// run ends, and none of them has happened.
/// </summary>
internal sealed class Probation(Campaign campaign)
{
    /// <summary>Attempts in a row that did not start, of a method that never has.</summary>
    private const int MostUnproven = 5;

    /// <summary>
    /// The same where it has, or where each job brings its own program, so that bad jobs are more likely.
    /// </summary>
    private const int MostInARow = 20;

    /// <summary>
    /// An attempt has started for sure once it is this many times older than any that did not, and a second old.
    /// </summary>
    private const double SafeAgeFactor = 3;
    private const double LeastSafeAge = 1;

    private readonly Dictionary<string, int> inARow = [];
    private readonly HashSet<string> proven = [];
    private double safeAge = LeastSafeAge;
    private string? heldCause;

    /// <summary>Call before the attempt is told. Returns why the run must end, if it must.</summary>
    public RunEnd? Suspect(Decision decision, ProcessEnd process, double age)
    {
        campaign.Ledger.Hold(campaign.LastId + 1);
        heldCause = process.Fault;
        safeAge = Math.Max(safeAge, SafeAgeFactor * age);
        string method = decision.Method ?? "";
        int count = inARow[method] = inARow.GetValueOrDefault(method) + 1;
        bool isOwnProgram = decision.Job?.Command is not null || process.ExitCode is null;
        return count >= (proven.Contains(method) || isOwnProgram ? MostInARow : MostUnproven)
            ? RunEnd.SetUp(
                $"{count} attempts in a row{(method.Length > 0 ? $" with {method}" : "")} could not start ({heldCause})"
            )
            : null;
    }

    /// <summary>Call for an attempt that is still running.</summary>
    public void Watch(Decision decision, double age)
    {
        if (age >= safeAge && campaign.Ledger.Holds(decision.Id))
            Clear(decision);
    }

    /// <summary>Call for an attempt that did start, before it is told.</summary>
    public void Clear(Decision decision)
    {
        proven.Add(decision.Method ?? "");

        // One that began before the trouble says nothing about the set-up as it is now.
        if (heldCause is not null && !campaign.Ledger.Holds(decision.Id))
            return;
        inARow.Remove(decision.Method ?? "");
        Release();
    }

    /// <summary>
    /// Settles what is still held back when there is no more to try. Returns the trouble, if it is that.
    /// </summary>
    public RunEnd? Settle()
    {
        if (heldCause is not null && (proven.Count == 0 || inARow.Values.Any(count => count >= MostUnproven)))
        {
            return RunEnd.SetUp(
                $"{(proven.Count == 0 ? "no job" : "none of the last jobs")} could start ({heldCause})"
            );
        }
        Release();
        return null;
    }

    private void Release()
    {
        heldCause = null;
        campaign.Ledger.Release();
    }
}
