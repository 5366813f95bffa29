using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Testing;

/// <summary>Repeatable bits (SplitMix64) for tests and benchmarks. No shipped assembly contains them.</summary>
internal sealed class SeededBits(long seed) : RandomBits
{
    private ulong state = Mix((ulong)seed);

    public static Noise Noise(long seed) => new(new SeededBits(seed));

    public override ulong Next() => Mix(state += 0x9E3779B97F4A7C15);

    private static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }
}
