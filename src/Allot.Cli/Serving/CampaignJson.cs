using Allot.Campaigns;

namespace Allot.Cli.Serving;

/// <summary>A campaign's decisions, attempts and totals, as other programs get them.</summary>
internal static class CampaignJson
{
    public static void WriteTotals(Utf8JsonWriter writer, Campaign campaign)
    {
        writer.WriteNumber("reward", campaign.Reward);
        writer.WriteNumber("remaining", campaign.Remaining);
        writer.WriteNumber("spent", campaign.Spent);
    }

    /// <summary>With a file for the <paramref name="answers"/>, each attempt says only where in it its answer is.</summary>
    public static void WriteSummary(Utf8JsonWriter writer, Campaign campaign, string? answers)
    {
        using FileStream? apart = answers is null ? null : new(answers, FileMode.CreateNew, FileAccess.Write);
        var tally = new Tally(campaign);
        WriteTotals(writer, campaign);
        writer.WriteObjects("attempts", campaign.Attempts, attempt => Write(writer, attempt, apart));
        writer.WriteObjects("open", tally.Open, job => writer.WriteString("name", job.Name));
        writer.WriteObjects("methods", tally.Methods, method =>
        {
            writer.WriteString("name", method.Name);
            writer.WriteNumber("attempts", method.Attempts);
            writer.WriteNumber("solved", method.Solved);
            writer.WriteNumber("spent", method.Spent);
            writer.WriteNumberOrNull("passRate", method.PassRate);
            writer.WriteNumberOrNull("costOfPass", method.CostOfPass);
            writer.WriteNumberOrNull("believedRate", method.Believed?.Rate);
            writer.WriteNumbers("believedRange", method.Believed?.Range ?? []);
        });
    }

    public static void Write(Utf8JsonWriter writer, Decision decision)
    {
        bool isMove = decision.Id > 0;
        writer.WriteString("action", Words.Of(decision.Action));
        writer.WriteNumberOrNull("id", isMove ? decision.Id : null);
        writer.WriteString("name", isMove ? decision.Name : null);
        writer.WriteNumberOrNull("limit", isMove ? decision.Limit : null);
        writer.WriteString("reason", decision.Reason);
        writer.WriteNumberOrNull("copy", isMove ? decision.Copy : null);
        writer.WriteString("method", decision.Method);
        writer.WriteNumberOrNull("try", isMove ? decision.Try : null);
        writer.WriteString("state", decision.State);
        writer.WriteNumberOrNull("worker", isMove ? decision.Worker : null);
        if (decision.Split is not { } split)
            return;

        writer.WriteStartObject("split");
        foreach ((string variant, int trials) in split)
            writer.WriteNumber(variant, trials);
        writer.WriteEndObject();
    }

    public static void Write(Utf8JsonWriter writer, Attempt attempt, Stream? answers = null)
    {
        writer.WriteNumber("id", attempt.Decision.Id);
        writer.WriteString("name", attempt.Decision.Name);
        writer.WriteNumber("copy", attempt.Decision.Copy);
        writer.WriteString("method", attempt.Decision.Method);
        writer.WriteNumber("try", attempt.Decision.Try);
        writer.WriteNumber("limit", attempt.Decision.Limit);
        writer.WriteNumberOrNull("spent", attempt.Result.Spent);
        writer.WriteNumberOrNull("seconds", attempt.Process?.Seconds ?? attempt.Result.Duration);
        writer.WriteString("status", Words.Of(attempt.Result.Status));
        writer.WriteNumberOrNull("score", attempt.Result.Score);
        writer.WriteString("error", attempt.Process?.Error);
        string? output = attempt.Process?.Output?.Read();
        writer.WriteString("output", answers is null ? output : null);
        if (answers is null || output is null)
            return;

        long start = answers.Position;
        answers.Write(System.Text.Encoding.UTF8.GetBytes(output));
        writer.WriteNumbers("outputAt", [start, answers.Position]);
    }
}
