namespace DuckDbFunctions.Memory;

/// <summary>
/// Marks the groups of one binding. Once that binding is freed no query can use them, so they are freed together.
/// </summary>
internal sealed class GroupOwner
{
    /// <summary>How many of them are in <see cref="GroupTable"/>, which keeps the count.</summary>
    public int Count { get; set; }
}
