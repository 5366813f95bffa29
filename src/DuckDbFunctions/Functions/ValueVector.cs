using System.Numerics;
using System.Runtime.CompilerServices;
using DpAggregate.Requests;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Functions;

/// <summary>
/// Reads the value column as doubles, with NaN for a row to skip. Dates become days, and other times seconds.
/// </summary>
internal static unsafe class ValueVector
{
    public const double MicrosecondsPerSecond = 1e6;

    [ThreadStatic]
    private static double[]? scratch;

    /// <summary>The result lasts until this thread's next call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ReadOnlySpan<double> Read(InputVector column, ColumnType type, int count)
    {
        if (type.Storage == TypeId.Double && !column.MayHaveNulls)
        {
            return new ReadOnlySpan<double>(column.Data, count);
        }

        double[] values = scratch?.Length >= count ? scratch : scratch = new double[count];
        for (int row = 0; row < count; row++)
        {
            values[row] = column.IsNull(row) ? double.NaN : Stored(column, type.Storage, row);
        }

        if (type.Scale is int scale and > 0)
        {
            double unitsInOne = Math.Pow(10, scale);
            for (int row = 0; row < count; row++)
            {
                values[row] /= unitsInOne;
            }
        }

        return values.AsSpan(0, count);
    }

    /// <summary>One value, for a column that is read only here and there.</summary>
    public static double ReadOne(InputVector column, ColumnType type, long row)
    {
        double stored = column.IsNull(row) ? double.NaN : Stored(column, type.Storage, row);
        return type.Scale is int scale ? stored / Math.Pow(10, scale) : stored;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool HasNaN(ReadOnlySpan<double> values)
    {
        Vector<double> found = Vector<double>.Zero;
        int row = 0;
        for (; row + Vector<double>.Count <= values.Length; row += Vector<double>.Count)
        {
            found |= Vector.IsNaN(new Vector<double>(values[row..]));
        }

        return Vector.AsVectorInt64(found) != Vector<long>.Zero || values[row..].Contains(double.NaN);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Stored(InputVector column, TypeId type, long row)
    {
        byte* data = column.Data;
        return type switch
        {
            TypeId.Double => ((double*)data)[row],
            TypeId.Float => ((float*)data)[row],
            TypeId.TinyInt => ((sbyte*)data)[row],
            TypeId.SmallInt => ((short*)data)[row],
            TypeId.Integer or TypeId.Date => ((int*)data)[row],
            TypeId.BigInt => ((long*)data)[row],
            TypeId.UTinyInt => data[row],
            TypeId.USmallInt => ((ushort*)data)[row],
            TypeId.UInteger => ((uint*)data)[row],
            TypeId.UBigInt => ((ulong*)data)[row],
            TypeId.HugeInt => (double)Unsafe.ReadUnaligned<Int128>(data + (16 * row)),
            TypeId.UHugeInt => (double)Unsafe.ReadUnaligned<UInt128>(data + (16 * row)),
            TypeId.BigNum => FromBigNum(column.Bytes(row)),
            TypeId.Timestamp or TypeId.TimestampTz or TypeId.Time => Seconds(((long*)data)[row], MicrosecondsPerSecond),
            TypeId.TimestampS => Seconds(((long*)data)[row], 1),
            TypeId.TimestampMs => Seconds(((long*)data)[row], 1e3),
            TypeId.TimestampNs or TypeId.TimestampTzNs => Seconds(((long*)data)[row], 1e9),
            TypeId.Interval => Seconds(((NativeInterval*)data)[row]),
            _ => double.NaN,
        };
    }

    private static double Seconds(long ticks, double ticksPerSecond) =>
        ticks switch
        {
            long.MaxValue => double.PositiveInfinity,
            -long.MaxValue => double.NegativeInfinity,
            _ => ticks / ticksPerSecond,
        };

    private static double Seconds(NativeInterval interval)
    {
        long days = ((long)interval.Months * Durations.DaysPerMonth) + interval.Days;
        return (days * Durations.SecondsPerDay) + (interval.Microseconds / MicrosecondsPerSecond);
    }

    /// <summary>A header whose first bit is the sign, then the bytes, highest first and inverted if negative.</summary>
    private static double FromBigNum(ReadOnlySpan<byte> bytes)
    {
        const int HeaderSize = 3;
        bool negative = (bytes[0] & 0x80) == 0;
        double magnitude = 0;
        foreach (byte digit in bytes[HeaderSize..])
        {
            magnitude = (magnitude * 256) + (negative ? 255 - digit : digit);
        }

        return negative ? -magnitude : magnitude;
    }
}
