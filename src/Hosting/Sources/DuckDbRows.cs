using System.Data.Common;
using System.Runtime.CompilerServices;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.Rows;
using DuckDB.NET.Data;
using DuckDB.NET.Native;

namespace DpSqlQuantiles.Sources;

/// <summary>Copies the rows of a table in an embedded DuckDB to memory, in one parallel scan.</summary>
internal static class DuckDbRows
{
    /// <summary>
    /// A table can be scanned again at no cost in memory, so only one of a moderate size is copied, whatever the limit.
    /// </summary>
    private const long MostRows = 100_000_000;

    /// <summary>Null if the rows would not fit in the buffer limit, or cannot be copied.</summary>
    public static async Task<RowBuffer?> ReadAsync(Session session, TableSource source)
    {
        if (session.Connection is not DuckDBConnection db || DuckDbDialect.AllRows(source) is not string allRows)
        {
            return null;
        }

        long memory = DuckDbRegistration.BufferLimitBytes;
        RowBuffer rows = new(source.Keys.Length, source.Person is not null, source.Weight is not null);
        long[] count = await session.QueryAsync<long>(DuckDbDialect.RowCount(source), source.Given);
        if (count[0] > MostRows || count[0] * rows.BytesPerRow > memory)
        {
            return null;
        }

        await using CancellationTokenRegistration interrupt = session.Cancellation.Register(() =>
            NativeMethods.Startup.DuckDBInterrupt(db.NativeConnection)
        );
        KeyWriter label = new();
        foreach (DuckDBDataChunk chunk in Stream(db, new Statement(allRows, source.Given)))
        {
            session.Cancellation.ThrowIfCancellationRequested();
            Copy(chunk, source, label, rows);
            if (!rows.Fits(memory))
            {
                return null;
            }
        }

        return rows;
    }

    private static IEnumerable<DuckDBDataChunk> Stream(DuckDBConnection db, Statement scan)
    {
        DuckDBState state = NativeMethods.PreparedStatements.DuckDBPrepare(
            db.NativeConnection,
            scan.Sql,
            out DuckDBPreparedStatement prepared
        );
        using DuckDBPreparedStatement statement = prepared;
        if (state != DuckDBState.Success)
        {
            throw new ScanException(NativeMethods.PreparedStatements.DuckDBPrepareError(statement));
        }

        Bind(statement, scan.Parameters);
        state = NativeMethods.PreparedStatements.DuckDBExecutePreparedStreaming(statement, out DuckDBResult result);
        try
        {
            while (state == DuckDBState.Success)
            {
                using DuckDBDataChunk chunk = NativeMethods.Query.DuckDBFetchChunk(result);
                if (chunk.IsInvalid)
                {
                    break;
                }

                yield return chunk;
            }

            // A scan that fails half way also just ends.
            if (NativeMethods.Query.DuckDBResultError(ref result) is { Length: > 0 } error)
            {
                throw new ScanException(error);
            }
        }
        finally
        {
            NativeMethods.Query.DuckDBDestroyResult(ref result);
        }
    }

    /// <summary>A parameter that could not be bound makes the statement fail when it runs.</summary>
    private static void Bind(DuckDBPreparedStatement statement, IReadOnlyDictionary<string, object> parameters)
    {
        foreach ((string name, object given) in parameters)
        {
            using DuckDBValue value = given is double number
                ? NativeMethods.Value.DuckDBCreateDouble(number)
                : NativeMethods.Value.DuckDBCreateVarchar((string)given);
            NativeMethods.PreparedStatements.DuckDBBindParameterIndex(statement, out int index, name);
            NativeMethods.PreparedStatements.DuckDBBindValue(statement, index, value);
        }
    }

    /// <summary>The chunk's columns are those of <see cref="DuckDbDialect.AllRows"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Copy(DuckDBDataChunk chunk, TableSource source, KeyWriter label, RowBuffer rows)
    {
        int count = (int)NativeMethods.DataChunks.DuckDBDataChunkGetSize(chunk);
        Vector[] keys = new Vector[source.Keys.Length];
        for (int key = 0; key < keys.Length; key++)
        {
            keys[key] = new Vector(chunk, key);
        }

        Vector values = new(chunk, keys.Length);
        Vector? people = source.Person is null ? null : new Vector(chunk, keys.Length + 1);
        Vector weights = rows.Weights is null ? default : new Vector(chunk, keys.Length + (people is null ? 1 : 2));
        bool idsAreWords = source.Person is not null && DuckDbDialect.IsOneWord(source.Person);
        for (int row = 0; row < count; row++)
        {
            label.Clear();
            foreach (Vector key in keys)
            {
                key.WriteText(row, label);
            }

            int group = rows.GroupNumber(label.Bytes);
            ReadOnlySpan<byte> id = [];
            if (people is Vector ids && !ids.IsNull(row))
            {
                id = idsAreWords ? ids.Word(row) : ids.Label(row, label);
            }

            rows.Add(values.Number(row), group, id);
            rows.Weights?.Add(weights.Number(row));
        }
    }

    /// <summary>One column of a chunk: doubles, 64-bit integers or text.</summary>
    private readonly unsafe struct Vector
    {
        /// <summary>A text's entry is its length and then its bytes, if they are this few, or else a pointer.</summary>
        private const int LongestInlineText = 12;
        private const int EntrySize = 16;

        private readonly byte* data;
        private readonly ulong* validity;

        public Vector(DuckDBDataChunk chunk, int column)
        {
            nint vector = NativeMethods.DataChunks.DuckDBDataChunkGetVector(chunk, column);
            data = (byte*)NativeMethods.Vectors.DuckDBVectorGetData(vector);
            validity = NativeMethods.Vectors.DuckDBVectorGetValidity(vector);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool IsNull(int row) => validity != null && ((validity[row / 64] >> (row % 64)) & 1) == 0;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Number(int row) => IsNull(row) ? double.NaN : ((double*)data)[row];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ReadOnlySpan<byte> Bytes(int row)
        {
            byte* entry = data + (row * EntrySize);
            int length = *(int*)entry;
            return new ReadOnlySpan<byte>(length <= LongestInlineText ? entry + 4 : *(byte**)(entry + 8), length);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ReadOnlySpan<byte> Word(int row) => new(data + (row * sizeof(long)), sizeof(long));

        /// <summary>A text as bytes that are never empty.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ReadOnlySpan<byte> Label(int row, KeyWriter label)
        {
            label.Clear();
            label.Add(Bytes(row));
            return label.Bytes;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void WriteText(int row, KeyWriter label)
        {
            if (IsNull(row))
            {
                label.AddNull();
            }
            else
            {
                label.Add(Bytes(row));
            }
        }
    }

    /// <summary>Callers catch a failed scan as they do any other error of a database.</summary>
    private sealed class ScanException(string message) : DbException(message);
}
