using System.Runtime.InteropServices;
using System.Text.Json;

namespace Allot.Data.Json;

/// <summary>
/// Journals are read at every step, so they hold a model's outcomes as base64 of little-endian doubles. Jobs that were
/// never run share theirs, so a list that came before is given by its number, from 0.
/// </summary>
internal sealed class PackedOutcomes
{
    private readonly Dictionary<string, int> written = [];
    private readonly List<ImmutableArray<Outcome>> read = [];

    public void Write(Utf8JsonWriter writer, string key, ImmutableArray<Outcome> outcomes)
    {
        string text = Convert.ToBase64String(MemoryMarshal.AsBytes(outcomes.AsSpan()));
        if (written.TryAdd(text, written.Count))
            writer.WriteString(key, text);
        else
            writer.WriteNumber(key, written[text]);
    }

    public ImmutableArray<Outcome> Read(JsonElement element)
    {
        if (element.ValueKind == JsonValueKind.Number)
            return read[element.GetInt32()];
        read.Add([.. MemoryMarshal.Cast<byte, Outcome>(element.GetBytesFromBase64())]);
        return read[^1];
    }
}
