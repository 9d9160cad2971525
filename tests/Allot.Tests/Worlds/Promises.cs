using Allot.Campaigns;
using Allot.Data.Json;
using Allot.Data.Readers;

namespace Allot.Tests.Worlds;

/// <summary>What must hold of every run, whatever goes wrong.</summary>
internal static class Promises
{
    /// <summary>No rule can exclude this one, so it need only be rare.</summary>
    public const string Coincidence = "Trouble that looks just like a bad job is rare";

    private const double Rounding = 1e-6;

    /// <summary>The first promise that a world breaks, as its name, a colon and what was seen. Null if all hold.</summary>
    public static string? Broken(World world, string record)
    {
        File.Delete(record);
        try
        {
            var run = new Playthrough(world, record);
            Campaign stored = run.Reopened();
            return (run.End is null ? "The run ends: it did not" : null)
                ?? BudgetHolds(run)
                ?? ResultsAreKept(run, stored)
                ?? NothingIsBoughtTwice(run)
                ?? RecordEqualsJournal(stored, record)
                ?? NothingFalseIsLearned(run, stored)
                ?? FreeTroubleLosesLittle(run);
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            return $"Nothing throws: {fault}";
        }
    }

    private static string? BudgetHolds(Playthrough run)
    {
        if (!run.World.Has(Traits.Pot))
        {
            return run.Campaign.Spent > run.Campaign.Budget + 2
                ? $"The clock holds: {run.Campaign.Spent} of {run.Campaign.Budget}"
                : null;
        }

        // No runner can keep an attempt from ignoring its limit. It can count what that took before it starts another.
        double Within(IEnumerable<Call> calls) => calls.Sum(call => Math.Min(call.Bill, call.Decision.Limit));
        List<Call> calls = run.Provider.Calls;
        double dearest = calls.GroupBy(call => call.Decision.Name).Select(Within).DefaultIfEmpty().Max();
        double reported = calls.Where(call => call.HasEnded).Sum(call => call.Bill);
        return Within(calls) > run.Campaign.Budget + Rounding
                ? $"The pot holds: {Within(calls)} of {run.Campaign.Budget}"
            : dearest > run.World.Cap + Rounding ? $"The cap holds: a job took {dearest}"
            : reported > run.Campaign.Spent + Rounding ? $"All is booked: {run.Campaign.Spent} of {reported}"
            : null;
    }

    private static string? ResultsAreKept(Playthrough run, Campaign stored)
    {
        var told = stored.Attempts.ToDictionary(attempt => attempt.Decision.Id, attempt => attempt.Result.Status);
        Call? lost = run.Provider.Calls.FirstOrDefault(call =>
            IsPurchase(call)
            && told.GetValueOrDefault(call.Decision.Id, RunStatus.Retry) != call.Behaviour.Result.Status
            && call.Behaviour.Result.Status != RunStatus.Timeout
        );
        return lost is not null ? $"No result is lost: id {lost.Decision.Id}"
            : Math.Abs(stored.Reward - run.Campaign.Reward) + Math.Abs(stored.Spent - run.Campaign.Spent) > Rounding
                ? $"The journal is the run: {stored.Reward} for {stored.Spent}, and not {run.Campaign.Reward} for {run.Campaign.Spent}"
            : null;
    }

    private static string? NothingIsBoughtTwice(Playthrough run)
    {
        foreach (
            IGrouping<string, Call> job in run.Provider.Calls.Where(IsPurchase).GroupBy(call => call.Decision.Name)
        )
        {
            if (job.SkipLast(1).Any(call => call.Behaviour.Result.Status == RunStatus.Ok))
                return $"Nothing is bought twice: job {job.Key} had passed";
            if (job.CountBy(call => call.Decision.Method ?? "").Any(method => method.Value > run.World.Tries))
                return $"Nothing is bought twice: job {job.Key} had no try left";
        }

        return null;
    }

    private static string? RecordEqualsJournal(Campaign stored, string record)
    {
        var runs = new FinishedRuns(stored, default);
        string[] due =
        [
            .. runs.TakeNew()
                .Concat(runs.TakeRest())
                .Select(run => $"{run.Decision.Name} {Words.Of(run.Result.Status)}")
                .Order(),
        ];
        string[] rows =
        [
            .. File.ReadLines(record)
                .Skip(1)
                .Select(line => line.Split(','))
                .Select(cells => $"{cells[0]} {cells[^2]}")
                .Order(),
        ];
        return rows.SequenceEqual(due)
            ? null
            : $"The record equals the journal: {rows.Length} rows for {due.Length} runs";
    }

    private static string? NothingFalseIsLearned(Playthrough run, Campaign stored)
    {
        List<Call> calls = run.Provider.Calls;
        Call[] blamed =
        [
            .. stored
                .Attempts.Where(attempt => attempt.Result.Status != RunStatus.Retry)
                .Select(attempt => run.Provider.Latest(attempt.Decision.Id)!)
                .Where(call => call is { Trouble: not Traits.None, HasEnded: true })
                .Where(call =>
                    call.Trouble == Traits.UnreadableReport
                    || !(run.Provider.IsBad(call.Decision) || call.Decision.Method == "free")
                ),
        ];

        // Trouble that strikes the same job again after real work cannot be told from a bad job.
        bool HasComeBack(Call last)
        {
            int first = calls.FindIndex(call =>
                call.Trouble != Traits.None
                && (call.Decision.Name, call.Decision.Method) == (last.Decision.Name, last.Decision.Method)
            );
            return last.Trouble != Traits.UnreadableReport
                && calls[first..calls.IndexOf(last)].Any(call => call.Trouble == Traits.None);
        }

        // Nor can a failure that is as quick as all that has worked so far.
        bool IsLikeWork(Call last) =>
            last.Trouble != Traits.UnreadableReport
            && stored
                .Attempts.TakeWhile(each => each.Decision.Id != last.Decision.Id)
                .Where(each =>
                    each.Decision.Method == last.Decision.Method
                    && each.Result.Status is RunStatus.Ok or RunStatus.Failed
                )
                .Select(each => run.Provider.Latest(each.Decision.Id)!.Behaviour.Needs)
                .DefaultIfEmpty(1)
                .Max() <= last.Behaviour.Needs;
        return blamed is not [var earliest, ..] ? null
            : HasComeBack(earliest) || IsLikeWork(earliest) ? $"{Coincidence}: id {earliest.Decision.Id}"
            : $"Nothing false is learned from {earliest.Trouble}: id {earliest.Decision.Id}";
    }

    /// <summary>A tight budget reaches other jobs when their order changes, and a kill or a bad report comes at another place.</summary>
    private static string? FreeTroubleLosesLittle(Playthrough run)
    {
        World world = run.World;
        if (!world.Has(Traits.FreeTrouble) || world.Has(Traits.TightBudget | Traits.Kills | Traits.UnreadableReport))
            return null;
        // With no price, a method that has never worked looks like a wrong command, and is not waited for.
        Attempt[] unconfirmed = [.. new Tally(run.Campaign).Unconfirmed.Where(each => each.Decision.Method != "free")];
        bool HasWorked(string? method) =>
            run.Campaign.Attempts.Any(each => each.Decision.Method == method && each.Result.Status != RunStatus.Retry);
        if (!world.Has(Traits.Pot) && !unconfirmed.All(each => HasWorked(each.Decision.Method)))
            return null;
        double calm = new Playthrough(world with { Traits = world.Traits & ~Traits.FreeTrouble }, record: null)
            .Campaign
            .Reward;

        // So few failures at the end are not waited for. Their jobs stay open.
        int left = unconfirmed
            .CountBy(each => each.Decision.Method ?? "")
            .Sum(method => method.Value < 5 ? method.Value : 0);
        return run.Campaign.Reward + left < (0.9 * calm) - 1
            ? $"Free trouble loses little: {run.Campaign.Reward} of {calm}"
            : null;
    }

    private static bool IsPurchase(Call call) =>
        call is { HasEnded: true, Trouble: Traits.None }
        && (call.Bill > 0 || call.Behaviour.Result.Status == RunStatus.Ok);
}
