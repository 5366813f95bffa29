namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// Independent, uniform bits. The product has one source, <see cref="SystemRandomBits"/>; tests add seeded ones.
/// </summary>
internal abstract class RandomBits
{
    /// <summary>What <see cref="Take"/> has left of its last word, in the lowest bits. The others are 0.</summary>
    private ulong spare;
    private int spareCount;

    /// <summary>A whole word.</summary>
    public abstract ulong Next();

    /// <summary>From 0 to 64 bits, lowest first. Each bit of a word is given out once.</summary>
    public ulong Take(int count)
    {
        ulong taken = spare;
        if (count <= spareCount)
        {
            spare >>= count;
            spareCount -= count;
        }
        else
        {
            ulong word = Next();
            int missing = count - spareCount;
            taken |= word << spareCount;
            spare = missing == 64 ? 0 : word >> missing;
            spareCount = 64 - missing;
        }

        return count == 64 ? taken : taken & ((1UL << count) - 1);
    }
}
