using Allot.Cli.Serving;
using Allot.Data.Journals;
using Allot.Data.Readers;
using Allot.Data.Tables;

namespace Allot.Cli.Commands;

internal sealed class TellCommand : Verb
{
    private readonly Flag journal;
    private readonly Flag id;
    private readonly Flag status;
    private readonly Flag duration;
    private readonly Flag spent;
    private readonly Flag reward;
    private readonly Flag state;
    private readonly Flag value;
    private readonly Flag counts;
    private readonly Flag json;

    public TellCommand()
        : base(
            "tell",
            "Record what happened to a decision of 'next'.",
            "allot tell --journal work.journal --id 1 --status ok --duration 0.01"
        )
    {
        journal = Flag("--journal", "FILE", "The journal that 'next' began.");
        id = Flag("--id", "N", "The decision's id.");
        status = Flag("--status", "STATUS", "How it ended.", Words.Results);
        duration = Flag(
            "--duration",
            "TIME",
            "How long this run took. The default is the longest that the decision allows."
        );
        spent = Flag("--spent", "AMOUNT", "What it took from a pot. The default is the most that the decision allows.");
        reward = Flag(
            "--reward",
            "R",
            "What it earned or scored, or a Bernoulli arm's successes. The default is what the model pays."
        );
        state = Flag("--state", "S", "The state that the arm moved to, or the stage that the lead is in now.");
        value = Flag(
            "--value",
            "V",
            "The best value that a learning curve reached in these steps; NaN if it diverged."
        );
        counts = Flag(
            "--counts",
            "FILE",
            "What each variant had in a batch: a table with variant, successes and trials."
        );
        json = JsonSwitch();
    }

    protected override int Execute()
    {
        int decision = (int)id.ParseWhole(id.Required("1"), 1, int.MaxValue);
        if (!reward.IsSet && !state.IsSet && !value.IsSet && !counts.IsSet)
            status.Required("ok");
        var result = new RunResult((RunStatus)(status.ChoiceIndex ?? 0))
        {
            Duration = AmountOf(duration)?.Value,
            Spent = AmountOf(spent)?.Value,
            Reward = reward.Number(0),
            State = state.Text,
            Metric = value.Text is { } text ? ResultJson.Metric(text) : null,
        };

        string path = journal.Required("work.journal");
        using Journal kept = Open(path, decision);
        Campaign campaign = kept.Campaign
            ?? throw new AllotException($"{path}: the journal is empty; begin with: allot next PLAN --journal {path}");
        RequireUnitsOf(campaign.Plan.Model);
        campaign.Tell(
            decision,
            result with
            {
                Counts = counts.Text is { } table ? CountsOf(table, campaign.Plan.Model) : null,
            }
        );
        if (json.IsSet)
        {
            Terminal.JsonLine(writer =>
            {
                writer.WriteNumber("reward", campaign.Reward);
                writer.WriteNumber("remaining", campaign.Remaining);
            });
        }
        else
        {
            Terminal.Line(
                $"Recorded. The reward so far is {Show.Number(campaign.Reward)}, with "
                    + $"{Show.Time(campaign.Plan.Model, campaign.Remaining)} left."
            );
        }

        return ExitCode.Done;
    }

    private IReadOnlyDictionary<string, VariantCounts> CountsOf(string path, Model model)
    {
        ReadOptions options = model.Split is { HasAmounts: true }
            ? new() { Columns = new Dictionary<string, string> { ["reward"] = "reward" } }
            : new();
        CountsReader table =
            TableReader.Read([path], options) as CountsReader
            ?? throw counts.Fault(path, "must be a table with variant, successes and trials");
        Terminal.Note(table.Summary);
        return table.RequireVariants();
    }

    private static Amount? AmountOf(Flag flag) => flag.Text is { } text ? flag.ParseAmount(text) : null;

    /// <summary>A time must never be charged to a pot, nor an amount to a clock.</summary>
    private void RequireUnitsOf(Model model)
    {
        Flag charged = model.IsPot && spent.IsSet ? spent : duration;
        if (!model.IsPot && spent.IsSet)
            throw spent.Fault(spent.Text!, "is for a pot, and this budget is a time; give --duration");
        if (
            AmountOf(charged)?.Unit is not { } unit
            || model.Unit == unit
            || (model.IsPot ? model.Unit == "cost" && unit != Model.Seconds : unit == Model.Seconds)
        )
        {
            return;
        }

        throw charged.Fault(
            charged.Text!,
            model.IsPot
                ? $"is not in the unit of the budget, which is {Show.Time(model, model.Budget)}; give what was spent with --spent"
                : "is not a time, as the budget is"
        );
    }

    /// <summary>Only a result that is told again needs the attempts that an index leaves out.</summary>
    private Journal Open(string path, int decision)
    {
        var access = new JournalAccess
        {
            MustExist = true,
            Patience = OpenCampaign.Patience,
            Decides = false,
            Warn = Terminal.Note,
        };
        var skimmed = Journal.Open(path, access with { Skims = true });
        if (!skimmed.WasSkimmed || skimmed.Campaign!.Pending.Any(open => open.Id == decision))
            return skimmed;
        skimmed.Dispose();
        return Journal.Open(path, access);
    }
}
