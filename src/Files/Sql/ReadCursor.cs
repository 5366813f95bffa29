using DpAggregate.Requests;
using DpSqlQuantiles.Rows;
using DuckDB.NET.Native;
using static DuckDB.NET.Native.NativeMethods.Vectors;

namespace DpSqlQuantiles.Files.Sql;

/// <summary>Hands the rows that <c>dp_read</c> has read to DuckDB, a chunk at a time.</summary>
internal sealed unsafe class ReadCursor(RowBuffer rows, EstimateType type)
{
    private readonly int chunkSize = (int)NativeMethods.Helpers.DuckDBVectorSize();
    private int done;

    public void Fill(DuckDBDataChunk chunk)
    {
        int count = Math.Min(chunkSize, rows.Count - done);
        nint[] vectors = new nint[NativeMethods.DataChunks.DuckDBDataChunkGetColumnCount(chunk)];
        for (int column = 0; column < vectors.Length; column++)
        {
            vectors[column] = NativeMethods.DataChunks.DuckDBDataChunkGetVector(chunk, column);
        }

        void* values = DuckDBVectorGetData(vectors[0]);
        for (int row = 0; row < count; row++, done++)
        {
            if (double.IsNaN(rows.Values[done]))
            {
                SetNull(vectors[0], row);
            }
            else
            {
                SetValue(values, row, rows.Values[done]);
            }

            if (rows.HasKeys)
            {
                SetTexts(vectors.AsSpan(1), row, rows.KeysOf(rows.GroupOf(done)));
            }
        }

        NativeMethods.DataChunks.DuckDBDataChunkSetSize(chunk, (ulong)count);
    }

    private static void SetNull(nint vector, int row)
    {
        DuckDBVectorEnsureValidityWritable(vector);
        NativeMethods.ValidityMask.DuckDBValiditySetRowValidity(DuckDBVectorGetValidity(vector), (ulong)row, false);
    }

    private static void SetTexts(ReadOnlySpan<nint> vectors, int row, string?[] texts)
    {
        for (int column = 0; column < texts.Length; column++)
        {
            if (texts[column] is not string text)
            {
                SetNull(vectors[column], row);
                continue;
            }

            byte[] utf8 = System.Text.Encoding.UTF8.GetBytes(text);
            fixed (byte* bytes = utf8)
            {
                DuckDBVectorAssignStringElementLength(vectors[column], (ulong)row, bytes, utf8.Length);
            }
        }
    }

    private static long Microseconds(double seconds) =>
        (long)Math.Round(Math.Clamp(seconds, -Limits.LongestDuration, Limits.LongestDuration) * 1e6);

    private void SetValue(void* values, int row, double value)
    {
        switch (type)
        {
            case EstimateType.Number:
                ((double*)values)[row] = value;
                break;
            case EstimateType.Date:
                ((int*)values)[row] = (int)value;
                break;
            case EstimateType.Duration:
                ((DuckDBInterval*)values)[row] = new DuckDBInterval(0, 0, (ulong)Microseconds(value));
                break;
            default:
                ((long*)values)[row] = Microseconds(value);
                break;
        }
    }
}
