using System.Text;
using Allot.Analysis.Funnels;

namespace Allot.Tests.Worlds;

/// <summary>A sales team's fortnight: each day's log gives a sheet, and each lead on it gets one call.</summary>
[Trait(Instrumentation.Trait, Instrumentation.Off)]
public class DailySheetTests(Xunit.Abstractions.ITestOutputHelper output) : Sandbox
{
    private const int Days = 10;
    private const int Calls = 60;
    private static readonly string[] Stages = ["new", "talked", "quoted", "won", "lost"];

    [Fact]
    public void TheSheetWinsAtLeastAsMuchAsTheLatestStageFirst()
    {
        (int own, int usual) = (
            Enumerable.Range(0, 6).Sum(seed => Fortnight(seed, true)),
            Enumerable.Range(0, 6).Sum(seed => Fortnight(seed, false))
        );
        output.WriteLine($"The sheet won {own} leads, and the latest stage first {usual}.");
        Assert.InRange(own, usual, int.MaxValue);
    }

    [Fact]
    public void ASheetCanBeDialled()
    {
        string log = Past(0, out _).Replace("\n", ",555,A\n").Replace("stage,555,A", "stage,phone,owner");
        log += "2025-01-01,stale,talked,1,A\n2025-01-02,stale,quoted,1,A\n2026-03-01,no,Do not call,2,A\n";
        foreach (string lead in "fresh,3,A skipped,4,A moved,5,B".Split(' '))
            log += $"2026-03-07,{lead[..^4]},talked,{lead[^3]},A\n2026-03-08,{lead[..^4]},quoted,,{lead[^1]}\n";
        string[] flags =
        [
            "--won",
            "won",
            "--lost",
            "lost",
            "--budget",
            "9000calls",
            "--batch",
            "200",
            "--where",
            "owner=A",
            "--skip",
            Write("skip.txt", "skipped\n"),
        ];
        Tool(["plan", Write("log.csv", log), .. flags, "--out", At("sheet.csv")]).Succeeded();
        string[] sheet = File.ReadAllLines(At("sheet.csv"));
        Assert.Equal(
            (201, "lead,stage,calls,action,chance,drop_after,last_contact,phone,owner"),
            (sheet.Length, sheet[0])
        );
        Assert.EndsWith(",2026-03-08,3,A", sheet.Single(row => row.StartsWith("fresh", StringComparison.Ordinal)));
        Assert.DoesNotContain(sheet, row => row.Split(',')[0] is "no" or "skipped" or "moved");
        Assert.DoesNotContain(sheet[..30], row => row.StartsWith("stale", StringComparison.Ordinal));
    }

    [Fact]
    public void HowAnExportWritesFruitlessCallsAndNamesChangesNothing()
    {
        string[][] rows =
        [
            .. Past(1, out _).Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(row => row.Split(',')),
        ];
        bool IsFruitless(int row) => row > 0 && rows[row].AsSpan(1).SequenceEqual(rows[row - 1].AsSpan(1));
        Output Read(string header, Func<string[], int, string> row) =>
            Tool(
                "plan",
                Write("log.csv", string.Join('\n', rows.Select(row).Prepend(header))),
                "--won",
                "won",
                "--lost",
                "lost",
                "--budget",
                "60calls",
                "--json"
            );
        string Funnel(string header, Func<string[], int, string> row) =>
            Read(header, row).Json["funnel"]!.ToJsonString();
        string plain = Funnel("date,lead,stage", (row, _) => string.Join(',', row));
        Assert.Equal(
            plain,
            Funnel("date,lead,outcome", (row, i) =>
                $"{row[0]},{row[1]},{(!IsFruitless(i) ? row[2] : i % 3 == 0 ? "Mailbox" : "Nicht erreicht")}"
            )
        );
        Assert.Equal(
            plain,
            Funnel("Call ID,date,Record ID,Account,Stage", (row, i) => $"{i},{row[0]},{row[1]},{row[1][..^1]},{row[2]}")
        );
        Read("date,lead,stage", (row, i) => IsFruitless(i) ? "" : string.Join(',', row)).Refused("stage changes");
    }

    /// <summary>A call moves a lead on less often after each fruitless one. All rules meet the same luck.</summary>
    private static LeadState Call(LeadState at, int seed, int lead)
    {
        double luck = Allot.Numerics.Draws.Uniform(
            Allot.Numerics.Draws.Mix((ulong)seed, lead),
            (100 * at.Stage) + at.Calls
        );
        double chance = (0.45 - (0.08 * at.Stage)) * Math.Pow(0.6, at.Calls);
        return luck < chance ? new(at.Stage + 1, 0)
            : luck > 0.92 ? new(4, 0)
            : at with { Calls = at.Calls + 1 };
    }

    private static string Past(int seed, out LeadState[] leads)
    {
        var log = new StringBuilder("date,lead,stage\n");
        leads = new LeadState[800];
        for (int lead = 0; lead < leads.Length; lead++)
        {
            for (int day = 0; day <= lead % 8 && leads[lead].Stage < 3; day++)
            {
                leads[lead] = day == 0 ? default : Call(leads[lead], seed, lead);
                log.Append(CultureInfo.InvariantCulture, $"2026-03-{day + 1:00},L{lead},{Stages[leads[lead].Stage]}\n");
            }
        }

        return log.ToString();
    }

    private int Fortnight(int seed, bool bySheet)
    {
        var log = new StringBuilder(Past(seed, out LeadState[] leads));
        int before = leads.Count(lead => lead.Stage == 3);
        for (int day = 0; day < Days; day++)
        {
            LoadOptions options = new()
            {
                Budget = Calls * (Days - day),
                Unit = "calls",
                Batch = Calls,
                Won = new Dictionary<string, double?> { ["won"] = null },
                Lost = ["lost"],
            };
            IEnumerable<int> sheet = bySheet
                ? CallSheet
                    .Of(new(ModelFile.Load(Write("log.csv", log.ToString()), options)))
                    .Select(row => int.Parse(row.Lead[1..], CultureInfo.InvariantCulture))
                : Enumerable
                    .Range(0, leads.Length)
                    .Where(lead => leads[lead].Stage < 3)
                    .OrderBy(lead => (-leads[lead].Stage, leads[lead].Calls))
                    .Take(Calls);
            foreach (int lead in sheet.ToArray())
            {
                leads[lead] = Call(leads[lead], seed, lead);
                log.Append(CultureInfo.InvariantCulture, $"2026-03-{day + 9:00},L{lead},{Stages[leads[lead].Stage]}\n");
            }
        }

        return leads.Count(lead => lead.Stage == 3) - before;
    }
}
