using Allot.Campaigns;

namespace Allot.Cli.Views;

/// <summary>Says how the work of a journal changes.</summary>
internal static class WorkChangeView
{
    public static void Print(Terminal terminal, WorkChange change, Tally tally)
    {
        void Say(string verb, string noun, string[] names)
        {
            if (names.Length > 0)
                terminal.Note($"{verb} {Show.Count(names.Length, noun)}: {Show.Some(names)}.");
        }

        Say("Added", "job", change.AddedJobs);
        Say("Dropped", "open job", [.. change.DroppedJobs.Where(name => !tally.HasSolved(name))]);
        Say("Added", "method", change.AddedMethods);
        Say("Dropped", "method", change.DroppedMethods);
    }
}
