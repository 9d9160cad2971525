namespace Allot.Tests.Data;

/// <summary>From a log of contacts, as people export it, to a call sheet.</summary>
public class ContactTests : Sandbox
{
    private static readonly string[] Closings = ["--won", "signed", "--lost", "no thanks"];
    private static readonly string Example = Repository.Example("contacts.csv");
    private static readonly string[][] Rows = [.. File.ReadLines(Example).Skip(1).Select(line => line.Split(','))];

    [Theory]
    [InlineData("yyyy-MM-dd HH:mm:ss")]
    [InlineData("M/d/yyyy")]
    [InlineData("dd/MM/yyyy")]
    [InlineData("d.M.yy H:mm")]
    [InlineData("d-MMM-yy")]
    [InlineData("MMM d yyyy h:mm tt")]
    public void RowsInAnyOrderAndDatesInAnyFormGiveTheSameLeads(string form)
    {
        string[] rows =
        [
            .. Rows.Select(row =>
                $"{row[1]},{row[2].ToUpperInvariant()},{DateTime.Parse(row[0], CultureInfo.InvariantCulture).ToString(form, CultureInfo.InvariantCulture)}"
            ),
        ];
        new Random(1).Shuffle(rows);
        Assert.Equal(
            Courses(Example),
            Courses(Write("log.csv", $"Lead Name,Deal Stage,Activity Date\n{string.Join('\n', rows)}"))
        );
    }

    [Theory]
    [InlineData("lead,stage\na,signed\na,quoted\na,new\n")]
    [InlineData("lead,stage,date\na,signed,2025-01-02\na,quoted,2025-01-01\na,new,2025-01-01\n")]
    [InlineData("lead,stage,date,time\na,quoted,2025-01-01,14:00\na,signed,2025-01-02,8:00\na,new,2025-01-01,9:30\n")]
    public void RowsOfOneDayFollowTheFilesDirection(string log) =>
        Assert.Equal(["a: new, quoted, signed"], Courses(Write("log.csv", log)));

    [Fact]
    public void DatesWithTwoReadingsAreRefusedOnlyIfThatMatters()
    {
        string log = Write("log.csv", "lead,stage,date\na,new,01/02/2025\na,quoted,02/01/2025\n");
        Tool("inspect", log).Refused("'a'", "--dates day-first");
        Assert.Equal(["a: quoted, new"], Courses(log, "--dates", "day-first"));
        Assert.Equal(
            ["a: new, quoted"],
            Courses(Write("log.csv", "lead,stage,date\na,quoted,01/03/2025\na,new,01/02/2025\n"))
        );
    }

    [Fact]
    public void RefusalsListTheStagesAndNameWhatDoesNotApply()
    {
        Tool("plan", Example, "--budget", "9calls")
            .Refused("--won signed", $"'signed' ({Rows.Count(row => row[2] == "signed")})");
        Tool("plan", Example, "--budget", "9calls", "--won", "singed").Refused("'singed' is no stage", "'quoted' (");
        Tool(["plan", Example, "--budget", "1h", .. Closings]).Refused("--budget 300calls");
        Tool(["plan", Example, "--budget", "9", "--tries", "2", .. Closings]).Refused("--tries");
        Tool("plan", Repository.Example("solver-history.csv"), "--budget", "9", "--won", "ok").Refused("--won");
    }

    [Fact]
    public void AStageInWhichNobodyIsCalledIsTakenForAnEnding()
    {
        Output plan = Tool("plan", Example, "--won", "signed", "--budget", "5000calls", "--json");
        Assert.Contains("'no thanks'", plan.Errors);
        Assert.DoesNotContain(plan.Json["sheet"]!.AsArray(), row => (string?)row!["stage"] == "no thanks");
    }

    [Fact]
    public void TheSheetHasEachLeadOnceAsTextAndBeginsWhereNextDoes()
    {
        string[] plan =
        [
            "plan",
            Example,
            "--won",
            "signed=500",
            "--lost",
            "no thanks",
            "--budget",
            "300calls",
            "--jobs",
            Write("new.csv", "lead,value\n=1+1,9000\nlead 7,1\n"),
        ];
        Tool([.. plan, "--out", At("sheet.csv"), "--out", At("plan.json")]).Succeeded();
        string[][] sheet = [.. File.ReadLines(At("sheet.csv")).Select(line => line.Split(','))];
        Assert.Equal("lead,stage,calls,action,chance,drop_after,value,last_contact", string.Join(',', sheet[0]));
        Assert.Equal(sheet.Length, sheet.DistinctBy(row => row[0]).Count());
        Assert.Contains(sheet, row => row is ["'=1+1", "new", "0", "call", ..]);

        JsonNode next = Tool("next", At("plan.json"), "--journal", At("j"), "--json").Json;
        Assert.Equal((sheet[1][0].TrimStart('\''), sheet[1][1]), ((string)next["name"]!, (string)next["state"]!));
        Tool("tell", "--journal", At("j"), "--id", "1", "--status", "ok")
            .Refused((string)next["name"]!, "talked, quoted");
        Assert.Equal(
            double.Parse(sheet[1][6] is "" ? "500" : sheet[1][6], CultureInfo.InvariantCulture),
            Tool("tell", "--journal", At("j"), "--id", "1", "--state", "signed", "--json")["reward"]
        );
        Assert.True((bool)Tool("verify", At("plan.json"), "--json").Json["valid"]!);
    }

    [Theory]
    [InlineData("300calls", "visit")]
    [InlineData("5h", "mail")]
    public void ValuesGroupsActionsAndDurationsEachCount(string budget, string action)
    {
        // A visit wins twice as often as a mail, and takes twenty times as long. Only one group ever signs.
        var draws = new Random(1);
        IEnumerable<string> LogOf(int lead)
        {
            string known = $"L{lead},{(lead % 2 == 0 ? "keen" : "deaf")},{100 + lead}";
            yield return $"{known},new,,";
            bool visits = lead % 4 < 2;
            if (lead < 1200)
                yield return $"{known},{(lead % 2 == 0 && draws.NextDouble() < (visits ? 0.6 : 0.3) ? "signed" : "no thanks")},{(visits ? "visit,20m" : "mail,1m")}";
        }

        string log = Write(
            "log.csv",
            $"lead,group,value,stage,action,duration\n{string.Join('\n', Enumerable.Range(0, 3000).SelectMany(LogOf))}"
        );
        Output plan = Tool(["plan", log, .. Closings, "--budget", budget, "--json"]);
        Assert.Contains("not what caused", plan.Errors);
        Assert.All(plan.Json["sheet"]!.AsArray(), row =>
            Assert.Equal(
                ("keen", action, true),
                ((string?)row!["group"], (string?)row["action"], (double)row["value"]! > 2300)
            )
        );

        string model = Write("model.json", Tool(["fit", log, .. Closings, "--budget", budget]).Succeeded().Text);
        Assert.Equal(plan["value"], Tool("plan", model, "--json")["value"]);
    }

    [Fact]
    public void AReplayShowsEachLeadsNextRowAndEndsWithItsLast()
    {
        string later = Write(
            "later.csv",
            "lead,stage\na,quoted\na,quoted\na,signed\nb,quoted\nb,quoted\nc,new\nc,talked\nc,signed\nd,new\n"
        );
        JsonNode Replay(int calls) =>
            Tool(["backtest", Example, "--actual", later, .. Closings, "--budget", $"{calls}calls", "--json"]).Json;
        Assert.Equal((1, 2), ((double)Replay(4)["reward"]!, (double)Replay(4)["baselines"]!["hindsight"]!));
        Assert.Equal(2, (double)Replay(30)["reward"]!);
    }

    private static string[] Courses(string log, params string[] flags) =>
        [
            .. Tool(["inspect", log, .. Closings, .. flags, "--json"]).Json["leads"]!
                .AsArray()
                .Select(lead => $"{lead!["lead"]}: {string.Join(", ", lead["stages"]!.AsArray())}".ToLowerInvariant())
                .Order(),
        ];
}
