using DpAggregate.Privacy.Sampling;

namespace DpSqlQuantiles.Tests.Support;

/// <summary>Gives these words, and fails if it is asked for more.</summary>
internal sealed class ScriptedBits(params ulong[] words) : RandomBits
{
    private int used;

    public override ulong Next() => words[used++];
}
