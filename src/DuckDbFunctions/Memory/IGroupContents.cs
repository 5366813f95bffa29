namespace DuckDbFunctions.Memory;

/// <summary>What a <see cref="GroupBuffer"/> holds if its function needs more than each row's value.</summary>
internal interface IGroupContents
{
    /// <summary>About how much it has added to <see cref="BufferLimit"/>.</summary>
    long Bytes { get; }

    /// <summary>Adds the contents of another state of the same call, which must stay usable.</summary>
    void AddAll(IGroupContents other);

    /// <summary>Returns the bytes to take off <see cref="BufferLimit"/>.</summary>
    long Free();
}
