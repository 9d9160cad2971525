using System.Runtime.InteropServices;

namespace Allot.Policies.Methods;

/// <summary>
/// Gathers a job's options, a method at a time, and keeps the few that could be chosen. Each method's come in order, so
/// merging them drops the rest with no sort. It can be used again after <see cref="Build"/>.
/// </summary>
internal sealed class EnvelopeBuilder
{
    /// <summary>By limit: those that beat all shorter ones in rate or in reward.</summary>
    private List<Option> byLimit = [];

    /// <summary>By expected time: those that beat all quicker ones in reward.</summary>
    private List<Option> byTime = [];
    private List<Option> merged = [];
    private Option[] room = [];

    /// <inheritdoc cref="StagedRun.Options"/>
    public void Add(StagedRun run, int method, double progress, double? uncutUntil, double toll = 0)
    {
        if (room.Length < run.Count)
            room = new Option[2 * run.Count];
        ReadOnlySpan<Option> options = run.Options(method, progress, uncutUntil, room, toll);
        MergeByLimit(CollectionsMarshal.AsSpan(byLimit), options);
        (byLimit, merged) = (merged, byLimit);
        MergeByTime(CollectionsMarshal.AsSpan(byTime), options);
        (byTime, merged) = (merged, byTime);
    }

    public OptionEnvelope Build(Func<int?, Option[]>? rollout = null, double prize = 0)
    {
        var envelope = new OptionEnvelope(Hull(), CollectionsMarshal.AsSpan(byLimit), rollout) { Prize = prize };
        byLimit.Clear();
        byTime.Clear();
        return envelope;
    }

    /// <summary>Whether the step from one option to the next is no steeper than the step after it.</summary>
    private static bool IsDent(in Option before, in Option middle, in Option after) =>
        (middle.Reward - before.Reward) * (after.Time - middle.Time)
        <= (after.Reward - middle.Reward) * (middle.Time - before.Time);

    private void MergeByLimit(ReadOnlySpan<Option> kept, ReadOnlySpan<Option> added)
    {
        merged.Clear();
        double rate = 0;
        double reward = 0;
        for (int i = 0, j = 0; i < kept.Length || j < added.Length; )
        {
            bool isKept =
                j == added.Length
                || (i < kept.Length && Precedes(kept[i].Limit, kept[i].Reward, added[j].Limit, added[j].Reward));
            ref readonly Option next = ref isKept ? ref kept[i++] : ref added[j++];
            if (next.Reward <= reward && next.Reward <= rate * next.Time)
                continue;

            merged.Add(next);
            rate = Math.Max(rate, next.Rate);
            reward = Math.Max(reward, next.Reward);
        }
    }

    private void MergeByTime(ReadOnlySpan<Option> kept, ReadOnlySpan<Option> added)
    {
        merged.Clear();
        double reward = 0;
        for (int i = 0, j = 0; i < kept.Length || j < added.Length; )
        {
            bool isKept =
                j == added.Length
                || (i < kept.Length && Precedes(kept[i].Time, kept[i].Reward, added[j].Time, added[j].Reward));
            ref readonly Option next = ref isKept ? ref kept[i++] : ref added[j++];
            if (next.Reward <= reward)
                continue;

            merged.Add(next);
            reward = next.Reward;
        }
    }

    /// <summary>The shorter comes first, and of two as long the richer.</summary>
    private static bool Precedes(double length, double reward, double otherLength, double otherReward) =>
        length < otherLength || (length == otherLength && reward >= otherReward);

    /// <summary>The upper hull of reward against time, from the origin.</summary>
    private ReadOnlySpan<Option> Hull()
    {
        Span<Option> hull = CollectionsMarshal.AsSpan(byTime);
        int count = 0;
        foreach (Option next in hull)
        {
            while (count > 0 && IsDent(count > 1 ? hull[count - 2] : default, hull[count - 1], next))
                count--;
            hull[count++] = next;
        }

        return hull[..count];
    }
}
