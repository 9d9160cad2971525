using Allot.Episodes;
using Allot.Simulation;

namespace Allot.Cli.Views;

/// <summary>The opening order and timeouts: what the policy does when jobs take about their expected time.</summary>
internal sealed class JobPlanView : PlanView
{
    /// <summary>Keeps the report's page small.</summary>
    private const int MostGroupsExplained = 120;

    /// <summary>As many as a fitted job has bins.</summary>
    private const int CurvePoints = 80;

    private readonly List<Step> steps = [];
    private readonly List<(Job Job, int Copies)> skipped = [];

    public JobPlanView(Plan plan)
        : base(plan)
    {
        new Driver(Instance, plan.Strategy).Run(new TypicalWorld(steps), (ulong)plan.Seed);
        int[] started = new int[plan.Model.Jobs.Length];
        foreach (Step step in steps)
            started[step.Item] += step.Copies;
        skipped.AddRange(
            plan.Model.Jobs.Select((job, item) => (Job: job, Copies: job.Count - started[item]))
                .Where(entry => entry.Copies > 0)
        );
    }

    public override void Print(Terminal terminal)
    {
        Model model = Plan.Model;
        var table = new TextTable(
            ">#",
            "job",
            ">starts at",
            model.Interrupt is Interrupt.Pause or Interrupt.Restart ? ">first stop" : ">give up after",
            ">finishes"
        );
        int order = 1;
        foreach (Step step in steps.Take(RowsShown))
        {
            table.Add(
                $"{order}",
                model.Jobs[step.Item].Name + (step.Copies > 1 ? $" ×{step.Copies:N0}" : ""),
                Show.Time(model, step.Start),
                step.Timeout is { } limit ? Show.Time(model, limit) : "never",
                Show.Percent(step.Chance)
            );
            order += step.Copies;
        }

        if (steps.Count > 0)
        {
            terminal.Table(table);
            terminal.Line();
        }

        if (steps.Count > RowsShown)
        {
            terminal.Line(
                $"Then {Show.Count(steps.Skip(RowsShown).Sum(step => step.Copies), "more job")}; "
                    + $"--out plan.csv lists them all."
            );
        }
        if (skipped.Count > 0)
        {
            string names =
                string.Join(
                    ", ",
                    skipped.Take(3).Select(entry => entry.Job.Name + (entry.Copies > 1 ? $" ×{entry.Copies:N0}" : ""))
                ) + (skipped.Count > 3 ? ", …" : "");
            terminal.Line(
                $"Skip {Show.Count(skipped.Sum(entry => (double)entry.Copies), "job")} unless time is left: {names}"
            );
        }

        terminal.Line("Order and timeouts adapt to the time that is left when 'run' or 'next' follows the plan.");
    }

    public override void WriteCsv(TextWriter writer)
    {
        writer.WriteLine("order,job,group,count,action,timeout,chance");
        string Names(Job job) => $"{CsvText.Cell(job.Name)},{CsvText.Cell(job.Group ?? "")}";
        foreach ((int index, Step step) in steps.Index())
        {
            writer.WriteLine(
                FormattableString.Invariant(
                    $"{index + 1},{Names(Plan.Model.Jobs[step.Item])},{step.Copies},run,{step.Timeout},{step.Chance:0.####}"
                )
            );
        }
        foreach ((Job job, int copies) in skipped)
            writer.WriteLine(FormattableString.Invariant($",{Names(job)},{copies},skip,,"));
    }

    public override void WriteJson(Utf8JsonWriter writer)
    {
        void Names(Job job, int copies)
        {
            writer.WriteString("name", job.Name);
            writer.WriteString("group", job.Group);
            writer.WriteNumber("count", copies);
        }

        writer.WriteObjects("order", steps, step =>
        {
            Names(Plan.Model.Jobs[step.Item], step.Copies);
            writer.WriteNumberOrNull("timeout", step.Timeout);
            writer.WriteNumber("chance", Math.Round(step.Chance, 6));
            writer.WriteNumber("start", step.Start);
            writer.WriteNumber("end", step.End);
        });
        writer.WriteObjects("skipped", skipped, entry => Names(entry.Job, entry.Copies));
    }

    /// <summary>
    /// For each group, or each job that has none: the mean chance of finishing by each time, and the median timeout.
    /// </summary>
    public override void WriteReasons(Utf8JsonWriter writer)
    {
        ImmutableArray<Job> jobs = Plan.Model.Jobs;
        ILookup<int, Step> stepsOfItem = steps.ToLookup(step => step.Item);
        var groups = Enumerable
            .Range(0, jobs.Length)
            .GroupBy(item => jobs[item].Group ?? jobs[item].Name)
            .OrderByDescending(group => group.Sum(item => (double)jobs[item].Count));
        writer.WriteObjects("groups", groups.Take(MostGroupsExplained), group =>
        {
            JobType[] types = [.. group.Take(500).Select(item => Instance.Jobs[Instance.TypeOfItem[item]])];
            double[] ends = [.. types.SelectMany(type => type.End).Distinct().Order()];
            double[] times =
                ends.Length <= CurvePoints
                    ? ends
                    :
                    [
                        .. Enumerable
                            .Range(0, CurvePoints)
                            .Select(i => ends[(int)(i * (ends.Length - 1L) / (CurvePoints - 1))]),
                    ];
            Step[] run =
            [
                .. group.SelectMany(item => stepsOfItem[item]).OrderBy(step => step.Timeout ?? double.MaxValue),
            ];
            writer.WriteString("name", group.Key);
            writer.WriteNumber("jobs", group.Sum(item => (double)jobs[item].Count));
            writer.WriteNumber("started", run.Sum(step => step.Copies));
            writer.WriteNumberOrNull("timeout", run.Length == 0 ? null : run[run.Length / 2].Timeout);
            writer.WriteNumbers("times", times);
            writer.WriteNumbers(
                "chances",
                times.Select(time => Math.Round(types.Average(type => 1 - type.Reaches(type.StagesWithin(time))), 4))
            );
        });
    }

    /// <summary>
    /// Copies of one job that run one after another with the same timeout. It is null if they get all the time left.
    /// </summary>
    private sealed record Step(int Item, int Copies, double? Timeout, double Chance, double Start, double End);

    /// <summary>
    /// Gives each job a duration that it can really have, chosen so that the running total tracks the expected one.
    /// </summary>
    private sealed class TypicalWorld(List<Step> steps) : World
    {
        private double behind;

        public override Observation Play(ObservedState observed, in Move move)
        {
            int unit = move.Unit;
            double limit = move.Limit;
            JobType job = observed.Instance.JobOf(unit);
            int stages = job.StagesWithin(limit >= observed.Remaining ? observed.Left : limit * Precision.Above);
            int item = observed.Instance.Units.Item[unit];
            double mean = job.TimeUpTo(limit);
            double start = Math.Max(0, observed.Now + (behind / observed.Instance.Workers));
            double wanted = mean + behind;
            double duration = job
                .End.Take(stages)
                .Concat(job.Reaches(stages) > 0 && (limit < observed.Remaining || stages == 0) ? [limit] : [])
                .MinBy(end => Math.Abs(end - wanted));
            behind = wanted - duration;

            double? timeout = limit < observed.Remaining ? limit : null;
            var step = new Step(item, 1, timeout, 1 - job.Reaches(stages), start, start + mean);
            if (steps is [.., var last] && last.Item == item && last.Timeout == timeout)
                steps[^1] = last with { Copies = last.Copies + 1, End = step.End };
            else
                steps.Add(step);
            return new(duration, 0, DecisionProcess.Gone);
        }
    }
}
