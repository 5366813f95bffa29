using System.Numerics;
using System.Runtime.CompilerServices;

namespace DpAggregate.Lines.Grids;

/// <summary>A stretch's levels, several to a vector. They divide as <see cref="Divisor.SmallQuotient"/> does.</summary>
internal readonly struct LevelVectors
{
    private readonly Lanes[] lanes;

    /// <summary>From here on, the next offset plus a lead could be too large for that division.</summary>
    private readonly ulong leastWide = Divisor.LeastWide - 1;

    /// <summary>Every run of the tool comes here, and LINQ over these types would be compiled as it starts.</summary>
    public LevelVectors(Level[] levels)
    {
        int width = Vector<double>.Count;
        lanes = new Lanes[(levels.Length + width - 1) / width];
        for (int i = 0; i < lanes.Length; i++)
        {
            lanes[i] = new Lanes(levels, i * width);
        }

        foreach (Level level in levels)
        {
            leastWide = Math.Min(leastWide, Divisor.LeastWide - 1 - level.Lead);
        }
    }

    /// <summary>Adds up what the round cells before an offset get. False if the offset is too large.</summary>
    /// <param name="offset">Cells from the stretch's first.</param>
    /// <param name="andNext">Whether to add the same sum for the next offset.</param>
    /// <param name="units">The sum.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TrySum(ulong offset, bool andNext, out ulong units)
    {
        if (offset >= leastWide)
        {
            units = 0;
            return false;
        }

        Vector<double> offsets = new((long)offset);
        Vector<double> next = offsets + Vector<double>.One;
        Vector<ulong> sums = default;
        foreach (ref readonly Lanes some in new ReadOnlySpan<Lanes>(lanes))
        {
            Vector<ulong> cells = some.RoundCellsBefore(offsets);
            sums += (andNext ? cells + some.RoundCellsBefore(next) : cells) * some.Units;
        }

        units = Vector.Sum(sums);
        return true;
    }

    /// <summary>One level in each lane. A lane that is left over has no units.</summary>
    private readonly struct Lanes
    {
        private readonly Vector<double> addends;
        private readonly Vector<double> inverses;

        public Lanes(Level[] levels, int first)
        {
            for (int lane = 0; lane < Vector<double>.Count && first + lane < levels.Length; lane++)
            {
                Level level = levels[first + lane];
                addends = addends.WithElement(lane, level.Lead + level.Spacing.Bias);
                inverses = inverses.WithElement(lane, level.Spacing.Inverse);
                Units = Units.WithElement(lane, level.Units);
            }
        }

        public Vector<ulong> Units { get; }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<ulong> RoundCellsBefore(Vector<double> offsets)
        {
            Vector<double> rounder = new(Divisor.Rounder);
            Vector<double> rounded = ((offsets + addends) * inverses) + rounder;
            return Vector.AsVectorUInt64(rounded) - Vector.AsVectorUInt64(rounder);
        }
    }
}
