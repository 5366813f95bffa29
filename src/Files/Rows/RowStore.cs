using System.Runtime.CompilerServices;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Rows;
using DuckDbFunctions.Memory;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>Holds the rows of files: in memory while they fit the buffer limit, and after that in a table.</summary>
/// <param name="keys">How many keys a row has.</param>
/// <param name="hasPeople">Whether it has an id.</param>
/// <param name="memory">Its share of the buffer limit.</param>
/// <param name="spill">Makes the table.</param>
/// <param name="hasWeights">Whether a row has a weight.</param>
internal sealed class RowStore(int keys, bool hasPeople, long memory, Func<SpilledRows> spill, bool hasWeights = false)
    : IDisposable
{
    private const int RowsBetweenChecks = 4096;

    /// <summary>Keys and ids of more bytes than this could fill the memory between two checks.</summary>
    private const int LongLabel = 1000;

    private CommaReadings values = new();
    private CommaReadings weights = new();

    /// <summary>Null once the rows have spilled.</summary>
    public RowBuffer? InMemory { get; private set; } = new(keys, hasPeople, hasWeights);

    public SpilledRows? Spilled { get; private set; }

    /// <param name="value">The value.</param>
    /// <param name="group">The keys, from a <see cref="KeyWriter"/>.</param>
    /// <param name="person">The id, from <see cref="PersonIds"/>. Empty if there is none.</param>
    /// <param name="weight">The weight, if rows have one.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(CellValue value, ReadOnlySpan<byte> group, ReadOnlySpan<byte> person, CellValue weight)
    {
        if (InMemory is not RowBuffer rows)
        {
            Spilled!.Add(value, KeyWriter.Read(group), person, weight);
            return;
        }

        values.Add(rows.Count, value);
        if (hasWeights)
        {
            weights.Add(rows.Count, weight);
            rows.Weights!.Add(weight.Either);
        }

        rows.Add(value.Either, rows.GroupNumber(group), person);
        bool isTimeToCheck = rows.Count % RowsBetweenChecks == 1 || group.Length + person.Length > LongLabel;
        if (isTimeToCheck && !rows.Fits(memory - values.Size - weights.Size))
        {
            Spill(rows);
        }
    }

    /// <summary>Gives each weight the reading that this mark has. It comes before <see cref="Settle"/>.</summary>
    public void SettleWeights(DecimalMark mark)
    {
        if (InMemory is RowBuffer rows)
        {
            weights.Settle(mark, rows.Weights!);
        }
        else
        {
            Spilled!.SettleWeights(mark);
        }
    }

    /// <summary>Ends the adding. Each value gets the reading that this mark has, and none if that is a code.</summary>
    public void Settle(DecimalMark mark, double[] codes)
    {
        if (InMemory is not RowBuffer rows)
        {
            Spilled!.Settle(mark, codes);
            return;
        }

        values.Settle(mark, rows.Values);
        foreach (double code in codes)
        {
            foreach (Memory<double> block in rows.Values.Blocks)
            {
                block.Span.Replace(code, double.NaN);
            }
        }
    }

    public void Dispose() => Spilled?.Dispose();

    private void Spill(RowBuffer rows)
    {
        Spilled = spill();
        (BlockList<int> people, LabelNumbers ids) = rows.People();
        for (int row = 0; row < rows.Count; row++)
        {
            int person = hasPeople ? people[row] : RowBuffer.NoOne;
            Spilled.Add(
                values.Next(row, rows.Values[row]),
                rows.KeysOf(rows.GroupOf(row)),
                person == RowBuffer.NoOne ? [] : ids[person],
                hasWeights ? weights.Next(row, rows.Weights![row]) : default
            );
        }

        (InMemory, values, weights) = (null, new CommaReadings(), new CommaReadings());
    }
}
