using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Sketches;

/// <summary>
/// Writes a key as DuckDB's cast to VARCHAR does, so that a release joins with <c>key::VARCHAR</c>. DuckDB's own cast
/// cannot be called from here: it may throw a C++ exception, which would end the process.
/// </summary>
internal static class KeyText
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    /// <param name="storage">The type whose bytes the value has.</param>
    /// <param name="scale">The decimals of a DECIMAL, or 0.</param>
    /// <param name="bytes">The value.</param>
    public static string Of(TypeId storage, int scale, ReadOnlySpan<byte> bytes) =>
        storage switch
        {
            TypeId.Boolean => bytes[0] != 0 ? "true" : "false",
            TypeId.Float => Real(MemoryMarshal.Read<float>(bytes)),
            TypeId.Double => Real(MemoryMarshal.Read<double>(bytes)),
            TypeId.Uuid => Uuid(MemoryMarshal.Read<UInt128>(bytes)),
            TypeId.Date => TimeText.Date(MemoryMarshal.Read<int>(bytes)),
            TypeId.Interval => TimeText.Of(MemoryMarshal.Read<NativeInterval>(bytes)),
            TypeId.Time => TimeText.Clock(MemoryMarshal.Read<long>(bytes), decimals: 6),
            TypeId.TimeNs => TimeText.Clock(MemoryMarshal.Read<long>(bytes), decimals: 9),
            TypeId.TimestampS => TimeText.Timestamp(MemoryMarshal.Read<long>(bytes), decimals: 0),
            TypeId.TimestampMs => TimeText.Timestamp(MemoryMarshal.Read<long>(bytes), decimals: 3),
            TypeId.Timestamp => TimeText.Timestamp(MemoryMarshal.Read<long>(bytes), decimals: 6),
            TypeId.TimestampNs => TimeText.Timestamp(MemoryMarshal.Read<long>(bytes), decimals: 9),
            TypeId.TimestampTz => TimeText.Timestamp(MemoryMarshal.Read<long>(bytes), decimals: 6, zone: "+00"),
            TypeId.TimestampTzNs => TimeText.Timestamp(MemoryMarshal.Read<long>(bytes), decimals: 9, zone: "+00"),
            _ => FixedPoint(Integer(storage, bytes), scale),
        };

    public static BigInteger Integer(TypeId storage, ReadOnlySpan<byte> bytes) =>
        new(bytes, isUnsigned: storage is (>= TypeId.UTinyInt and <= TypeId.UBigInt) or TypeId.UHugeInt);

    private static string FixedPoint(BigInteger units, int scale)
    {
        string digits = BigInteger.Abs(units).ToString(Invariant).PadLeft(scale + 1, '0');
        return (units.Sign < 0 ? "-" : "") + (scale == 0 ? digits : digits.Insert(digits.Length - scale, "."));
    }

    /// <summary>The shortest digits that give the number back. Both zeros are one key, as in <c>GROUP BY</c>.</summary>
    private static string Real<T>(T number)
        where T : IBinaryFloatingPointIeee754<T>
    {
        if (T.IsNaN(number) || T.IsZero(number))
        {
            return T.IsNaN(number) ? "nan" : "0.0";
        }

        string magnitude = T.IsInfinity(number) ? "inf" : Positive(T.Abs(number).ToString("R", Invariant));
        return T.IsNegative(number) ? "-" + magnitude : magnitude;
    }

    /// <summary>DuckDB writes an exponent below 0.0001 and from 1e16 on, which is not where .NET does.</summary>
    private static string Positive(string shortest)
    {
        string[] parts = shortest.Split('E');
        string padded = parts[0].Replace(".", "", StringComparison.Ordinal);
        int wholeDigits = parts[0].Split('.')[0].Length;
        int leadingZeros = padded.Length - padded.TrimStart('0').Length;
        int exponent = (parts.Length > 1 ? int.Parse(parts[1], Invariant) : 0) + wholeDigits - leadingZeros - 1;
        string digits = padded.Trim('0');
        return exponent switch
        {
            < -4 or >= 16 => digits.Insert(1, ".").TrimEnd('.') + exponent.ToString(@"\e+00;\e-00", Invariant),
            < 0 => "0." + new string('0', -exponent - 1) + digits,
            _ => digits.PadRight(exponent + 2, '0').Insert(exponent + 1, "."),
        };
    }

    /// <summary>DuckDB stores a UUID with its first bit flipped.</summary>
    private static string Uuid(UInt128 stored) =>
        Guid.ParseExact((stored ^ (UInt128.One << 127)).ToString("x32", Invariant), "N").ToString();
}
