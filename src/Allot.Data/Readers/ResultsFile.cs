using System.Text;
using Allot.Campaigns;
using Allot.Data.Json;

namespace Allot.Data.Readers;

/// <summary>
/// A CSV file with a row for each attempt of a campaign, earlier runs' too. It grows as the run goes.
/// </summary>
internal sealed class ResultsFile(string path)
{
    private const string Header = "id,job,copy,method,worker,start,duration,limit,status,reward,exit_code,signal,log";

    /// <summary>Under a pot, 'duration' holds the cost as it always has. These say the same plainly, and add the time.</summary>
    private const string PotColumns = ",spent,seconds";

    /// <summary>Microseconds: finer than any clock that measured them.</summary>
    private const int Decimals = 6;

    private int? written;

    public void CatchUp(Campaign campaign)
    {
        if (written is null)
        {
            OutputFile.WriteText(path, FileKind.Results, writer =>
                writer.WriteLine(
                    Header + (campaign.Plan.Model.IsPot ? PotColumns : "") + (campaign.Work.KeepsBest ? ",score" : "")
                )
            );
        }

        var text = new StringBuilder();
        for (written ??= 0; written < campaign.Attempts.Count; written++)
        {
            Attempt attempt = campaign.Attempts[written.Value];
            text.Append(Row(attempt));
            if (campaign.Plan.Model.IsPot)
            {
                text.Append(',')
                    .Append(
                        CsvText.Row(
                            attempt.Result.IsGuessed ? null : attempt.Result.Spent,
                            attempt.Result.Duration is { } seconds ? Math.Round(seconds, Decimals) : null
                        )
                    );
            }

            if (campaign.Work.KeepsBest)
                text.Append(',').Append(CsvText.Row(attempt.Result.Score));
            text.Append('\n');
        }
        if (text.Length > 0)
            OutputFile.Append(path, Encoding.UTF8.GetBytes(text.ToString()));
    }

    private static string Row(Attempt attempt) =>
        CsvText.Row(
            attempt.Decision.Id,
            attempt.Decision.Name,
            attempt.Decision.Copy,
            attempt.Decision.Method,
            attempt.Decision.Worker + 1,
            Math.Round(attempt.Start, Decimals),
            Math.Round(attempt.Result.Spent!.Value, Decimals),
            Math.Round(attempt.Decision.Limit, Decimals),
            Words.Of(attempt.Result.Status),
            attempt.Earned,
            attempt.Process?.ExitCode,
            attempt.Process?.Signal,
            attempt.Process?.Log
        );
}
