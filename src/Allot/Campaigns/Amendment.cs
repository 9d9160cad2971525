namespace Allot.Campaigns;

/// <summary>What a campaign is to go on with. What is left null stays as it is.</summary>
internal sealed record Amendment
{
    /// <summary>The new total, with what has been spent. It is an error to lower it.</summary>
    public double? Budget { get; init; }

    /// <summary>A total that counts only if the campaign has less, since it may have been topped up beyond it.</summary>
    public double LeastBudget { get; init; }

    public int? Workers { get; init; }

    public Pace? Pace { get; init; }

    /// <summary>Whether to switch from 'cancel' to 'restart', which gives the jobs that were stopped another turn.</summary>
    public bool Restarts { get; init; }

    /// <summary>The jobs, methods and tries to go on with, done or not.</summary>
    public Model? Work { get; init; }

    /// <summary>Whether attempts that have no result yet go on. Otherwise they count as not made.</summary>
    public bool KeepsRunning { get; init; }

    /// <summary>Whether to plan afresh even if nothing changes.</summary>
    public bool AlwaysPlans { get; init; }

    /// <summary>Whether it is what a <see cref="Call"/> asks for.</summary>
    public bool IsCalled { get; init; }

    /// <summary>What the new budget counts. It is an error to change that.</summary>
    public string? Unit { get; init; }

    /// <summary>The <paramref name="present"/> settings, whose budget is the campaign's total, as amended.</summary>
    public Model Apply(Model present)
    {
        // A column that is only called 'cost' may hold any unit.
        if (present.IsPot && present.Unit != "cost" && Unit is not (null or "cost") && Unit != present.Unit)
        {
            throw new AllotException(
                $"the budget counts {present.Unit}, and cannot go on in {Unit}; name a new journal"
            );
        }

        if (Budget is { } lower && !(lower >= present.Budget))
        {
            throw new AllotException(
                FormattableString.Invariant(
                    $"the budget is {present.Budget}, and a top-up can raise it but not lower it to {lower}"
                )
            );
        }

        return present with
        {
            Budget = Budget ?? Math.Max(present.Budget, LeastBudget),
            Workers = Workers ?? present.Workers,
            Pace = Pace ?? present.Pace,
            Interrupt = Restarts && present.Interrupt == Interrupt.Cancel ? Interrupt.Restart : present.Interrupt,
        };
    }
}
