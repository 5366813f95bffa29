using System.Runtime.CompilerServices;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>
/// The second reading of cells such as 1,234, kept until the decimal mark is settled. The buffer of rows holds the
/// reading with a decimal point.
/// </summary>
internal sealed class CommaReadings
{
    private readonly BlockList<(int Row, double Comma)> doubtful = new();
    private int next;

    /// <summary>The memory that it holds.</summary>
    public long Size => 16L * doubtful.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, CellValue value)
    {
        if (value.IsDoubtful)
        {
            doubtful.Add((row, value.Comma));
        }
    }

    /// <summary>Puts the readings that this mark has into the buffer.</summary>
    public void Settle(DecimalMark mark, BlockList<double> buffer)
    {
        for (int index = 0; mark == DecimalMark.Comma && index < doubtful.Count; index++)
        {
            buffer[doubtful[index].Row] = doubtful[index].Comma;
        }
    }

    /// <summary>Both readings of a row. Call it for every row, in order.</summary>
    public CellValue Next(int row, double buffered) =>
        next < doubtful.Count && doubtful[next].Row == row
            ? CellValue.Both(buffered) with
            {
                Comma = doubtful[next++].Comma,
            }
            : CellValue.Both(buffered);
}
