using Allot.Data.Readers;

namespace Allot.Data.Loading;

/// <summary>
/// Finds the words in a log's column of stages that only say how a call went, such as "No answer". After one of those, a lead goes
/// on as leads in its earlier stage do. After a real stage, where it came from no longer matters.
/// </summary>
internal static class FruitlessOutcomes
{
    /// <summary>In nats: twenty to one.</summary>
    private const double LeastEvidence = 3;

    /// <summary>Turns the sorted logs' rows with such words into fruitless calls, and returns the words. The first log shows which they are.</summary>
    public static List<string> Resolve(ContactReader[] logs, Func<string, bool> closes, ReadOptions options)
    {
        List<string> names = logs[0].Stages.Names;
        string? Said(string name) =>
            options.Statuses.FirstOrDefault(word => word.Key.Equals(name, StringComparison.OrdinalIgnoreCase)).Value;
        if (
            options
                .Statuses.FirstOrDefault(word =>
                    word.Value is not ("ok" or "failed") || !names.Contains(word.Key, StringComparer.OrdinalIgnoreCase)
                )
                .Key is
            { } idle
        )
        {
            throw new AllotException(
                $"{logs[0].Source}: --status '{idle}' must name one of its stages, as failed for a fruitless call or as ok for a real stage"
            );
        }

        List<string> found = [];
        string? Likeliest()
        {
            Dictionary<(int Before, int Stage, int After), int> passages = Passages(logs[0]);
            return names
                .Index()
                .Where(stage => !closes(stage.Item) && Said(stage.Item) != "ok" && !found.Contains(stage.Item))
                .Select(stage =>
                    (
                        Name: stage.Item,
                        Evidence: Said(stage.Item) is null
                            ? Evidence(passages, stage.Index, names.Count)
                            : double.MaxValue
                    )
                )
                .Where(stage => stage.Evidence > LeastEvidence)
                .OrderByDescending(stage => stage.Evidence)
                .FirstOrDefault()
                .Name;
        }

        while (Likeliest() is { } word)
        {
            found.Add(word);
            Array.ForEach(logs, log => Replace(log, log.Stages.Of(word)));
        }

        return found;
    }

    /// <summary>How often a lead went through a stage from one other to another. It came from -1 if it began there.</summary>
    private static Dictionary<(int, int, int), int> Passages(ContactReader log)
    {
        Dictionary<(int, int, int), int> passages = [];
        foreach (LeadLog lead in log.Leads)
        {
            (int before, int stage) = (-1, lead.Rows[0].Stage);
            foreach (Contact row in lead.Rows.Where(row => row.Stage != stage))
            {
                passages[(before, stage, row.Stage)] = passages.GetValueOrDefault((before, stage, row.Stage)) + 1;
                (before, stage) = (stage, row.Stage);
            }
        }

        return passages;
    }

    /// <summary>The log of how much better a word's exits are predicted by the stage before it than by the word itself.</summary>
    private static double Evidence(Dictionary<(int Before, int Stage, int After), int> passages, int word, int stages)
    {
        double Chance(int from, int to, int leftOut)
        {
            var exits = passages.Where(each => each.Key.Stage == from && each.Key.After != word).ToArray();
            return (exits.Sum(each => each.Key.After == to ? each.Value : 0) - leftOut + (1.0 / stages))
                / (exits.Sum(each => each.Value) - leftOut + 1);
        }

        // A lead that goes back to where it was shows nothing: that is how a fruitless call and a setback both look.
        return passages
            .Where(each => each.Key.Stage == word && each.Key.Before >= 0 && each.Key.Before != each.Key.After)
            .Sum(each =>
                each.Value * Math.Log(Chance(each.Key.Before, each.Key.After, 0) / Chance(word, each.Key.After, 1))
            );
    }

    /// <summary>A lead whose first row has the word began where most leads did.</summary>
    private static void Replace(ContactReader log, int word)
    {
        int usual = log
            .Leads.CountBy(lead => lead.Rows[0].Stage)
            .Where(stage => stage.Key != word)
            .OrderByDescending(stage => stage.Value)
            .FirstOrDefault()
            .Key;
        foreach (List<Contact> rows in log.Leads.Select(lead => lead.Rows))
        {
            if (rows[0].Stage == word)
                rows.Insert(0, rows[0] with { Stage = usual });
            for (int row = 1; row < rows.Count; row++)
                rows[row] = rows[row].Stage == word ? rows[row] with { Stage = rows[row - 1].Stage } : rows[row];
        }
    }
}
