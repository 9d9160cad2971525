using Allot.Campaigns;
using Allot.Data.Journals;
using Allot.Data.Json;
using Allot.Data.Readers;

namespace Allot.Data.Formats;

/// <summary>A journal as a history: the rows that recording its run would have given.</summary>
internal static class JournalRows
{
    public static Table Open(InputFile file)
    {
        using var journal = Journal.Open(
            new JournalFile(file.Name, new MemoryStream(file.Bytes)),
            JournalAccess.ToLook
        );
        if (journal.Campaign is not { Plan.Instance.HasJobs: true } campaign)
            throw new AllotException($"{file.Name}: this journal has no runs of jobs, so it cannot serve as a history");

        var runs = new FinishedRuns(campaign, default);
        Attempt[] attempts = [.. runs.TakeNew(), .. runs.TakeRest()];
        string[] Kept(string[] cells) => campaign.Plan.Model.NamesMethods ? cells : [.. cells[..2], .. cells[3..]];
        return new(
            file.Name,
            "a journal",
            Kept(["job", "group", "method", Amount.ColumnFor(campaign.Plan.Model), "status", "reward"]),
            attempts.Select(attempt => new Row(attempt.Decision.Id, Kept(Cells(attempt))))
        )
        {
            RowWord = "id",
        };
    }

    private static string[] Cells(Attempt attempt) =>
        [
            attempt.Decision.Name,
            attempt.Decision.Job?.Group ?? "",
            attempt.Decision.Method ?? "",
            NumberColumn.Unmistakable(attempt.WholeCost),
            Words.Of(attempt.Result.Status),
            attempt.ReportedReward is { } reward ? NumberColumn.Unmistakable(reward) : "",
        ];
}
