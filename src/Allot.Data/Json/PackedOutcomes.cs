using System.Runtime.InteropServices;
using System.Text.Json;

namespace Allot.Data.Json;

/// <summary>
/// Journals are read at every step, so they hold a model's outcomes as base64 of little-endian doubles, three for each. A point of
/// progress goes before its outcome, with a probability of -1. Jobs that were never run share their outcomes, so a list that came
/// before is given by its number, from 0.
/// </summary>
internal sealed class PackedOutcomes
{
    private const double OfProgress = -1;

    private readonly Dictionary<string, int> written = [];
    private readonly List<ImmutableArray<Outcome>> read = [];

    public void Write(Utf8JsonWriter writer, string key, ImmutableArray<Outcome> outcomes)
    {
        List<Entry> entries = new(outcomes.Length);
        foreach (Outcome outcome in outcomes)
        {
            foreach (ScorePoint point in outcome.Progress)
                entries.Add(new(point.Duration, point.Reward, OfProgress));
            entries.Add(new(outcome.Duration, outcome.Reward, outcome.Probability));
        }

        string text = Convert.ToBase64String(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(entries)));
        if (written.TryAdd(text, written.Count))
            writer.WriteString(key, text);
        else
            writer.WriteNumber(key, written[text]);
    }

    public ImmutableArray<Outcome> Read(JsonElement element)
    {
        if (element.ValueKind == JsonValueKind.Number)
            return read[element.GetInt32()];

        ReadOnlySpan<Entry> entries = MemoryMarshal.Cast<byte, Entry>(element.GetBytesFromBase64());
        ImmutableArray<Outcome>.Builder outcomes = ImmutableArray.CreateBuilder<Outcome>(entries.Length);
        ImmutableArray<ScorePoint> progress = [];
        foreach ((double duration, double reward, double probability) in entries)
        {
            if (probability != OfProgress)
                outcomes.Add(new(duration, reward, probability) { Progress = progress });
            progress = probability == OfProgress ? progress.Add(new(duration, reward)) : [];
        }

        read.Add(outcomes.DrainToImmutable());
        return read[^1];
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Entry(double Duration, double Reward, double Probability);
}
