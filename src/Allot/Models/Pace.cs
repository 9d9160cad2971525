namespace Allot;

/// <summary>What holds a real run back, beside its budget and its workers.</summary>
internal sealed record Pace
{
    public static Pace Free { get; } = new();

    /// <summary>The seconds after which a run under a pot ends.</summary>
    public double? Deadline { get; init; }

    /// <summary>The most attempts of each method that run together.</summary>
    public int? AtOnce { get; init; }

    /// <summary>The same for some methods by name, in place of <see cref="AtOnce"/>.</summary>
    public ImmutableDictionary<string, int> AtOnceByMethod { get; init; } = [];

    public bool LimitsPlaces => AtOnce is not null || !AtOnceByMethod.IsEmpty;

    public int PlacesOf(string method) => AtOnceByMethod.GetValueOrDefault(method, AtOnce ?? int.MaxValue);

    public bool Equals(Pace? other) =>
        (Deadline, AtOnce, AtOnceByMethod.Count) == (other?.Deadline, other?.AtOnce, other?.AtOnceByMethod.Count)
        && AtOnceByMethod.All(other!.AtOnceByMethod.Contains);

    public override int GetHashCode() => HashCode.Combine(Deadline, AtOnce, AtOnceByMethod.Count);
}
