namespace Allot.Data.Journals;

/// <summary>
/// How far a history has followed a campaign. It has been offered the first <paramref name="Results"/> attempts, and holds
/// back none of the first <paramref name="Settled"/>.
/// </summary>
internal readonly record struct RecordMark(int Results, int Settled)
{
    /// <summary>A mark is stored before its rows are. A history that still has this length did not get them.</summary>
    public long? LengthBefore { get; init; }
}
