using System.Runtime.CompilerServices;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>Holds the rows of files: in memory while they fit the buffer limit, and after that in a table.</summary>
/// <param name="keys">How many keys a row has.</param>
/// <param name="hasPeople">Whether it has an id.</param>
/// <param name="memory">Its share of the buffer limit.</param>
/// <param name="spill">Makes the table.</param>
internal sealed class RowStore(int keys, bool hasPeople, long memory, Func<SpilledRows> spill) : IDisposable
{
    private const int RowsBetweenChecks = 4096;

    /// <summary>Keys and ids of more bytes than this could fill the memory between two checks.</summary>
    private const int LongLabel = 1000;

    /// <summary>The buffer holds the reading with a point. These rows have another with a comma.</summary>
    private BlockList<Doubtful> doubtful = new();

    /// <summary>Null once the rows have spilled.</summary>
    public RowBuffer? InMemory { get; private set; } = new(keys, hasPeople);

    public SpilledRows? Spilled { get; private set; }

    /// <param name="value">The value.</param>
    /// <param name="group">The keys, from a <see cref="KeyWriter"/>.</param>
    /// <param name="person">The id, likewise. Empty if there is none.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(CellValue value, ReadOnlySpan<byte> group, ReadOnlySpan<byte> person)
    {
        if (InMemory is not RowBuffer rows)
        {
            Spilled!.Add(value, KeyWriter.Read(group), person);
            return;
        }

        if (value.IsDoubtful)
        {
            doubtful.Add(new Doubtful(rows.Count, value.Comma));
        }

        rows.Add(value.Either, rows.GroupNumber(group), person);
        bool isTimeToCheck = rows.Count % RowsBetweenChecks == 1 || group.Length + person.Length > LongLabel;
        if (isTimeToCheck && !rows.Fits(memory - (Doubtful.Size * doubtful.Count)))
        {
            Spill(rows);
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

        for (int index = 0; mark == DecimalMark.Comma && index < doubtful.Count; index++)
        {
            rows.Values[doubtful[index].Row] = doubtful[index].Comma;
        }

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
        int nextDoubtful = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            CellValue value = CellValue.Both(rows.Values[row]);
            if (nextDoubtful < doubtful.Count && doubtful[nextDoubtful].Row == row)
            {
                value = value with { Comma = doubtful[nextDoubtful++].Comma };
            }

            int person = hasPeople ? people[row] : RowBuffer.NoOne;
            Spilled.Add(value, rows.KeysOf(rows.GroupOf(row)), person == RowBuffer.NoOne ? [] : ids[person]);
        }

        InMemory = null;
        doubtful = new BlockList<Doubtful>();
    }

    private readonly record struct Doubtful(int Row, double Comma)
    {
        public const long Size = 16;
    }
}
