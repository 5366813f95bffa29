using System.Runtime.CompilerServices;

namespace DpAggregate.Lines.Grids;

/// <summary>A stretch's round cells of one spacing. An offset counts cells from the stretch's first.</summary>
/// <param name="spacing">The distance between them.</param>
/// <param name="lead">How far the cell before the stretch lies above one of them.</param>
/// <param name="units">What each of them gets.</param>
internal sealed class Level(Divisor spacing, ulong lead, ulong units)
{
    public Divisor Spacing => spacing;

    public ulong Lead => lead;

    public ulong Units => units;

    [MethodImpl(Inlining.Always)]
    public ulong RoundCellsBefore(ulong offset) => spacing.Quotient(offset + lead);

    /// <summary>The round cell that has this many before it.</summary>
    public ulong OffsetOf(ulong index) => ((index + 1) * spacing.Value) - lead - 1;
}
