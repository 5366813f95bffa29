using DpAggregate;
using DpAggregate.Requests;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Functions;

/// <summary>The type of the value column, which is public.</summary>
/// <param name="Storage">The type whose bytes it has: for a DECIMAL, an integer.</param>
/// <param name="Kind">What its values mean.</param>
/// <param name="Scale">The decimals of a DECIMAL.</param>
internal readonly record struct ColumnType(TypeId Storage, ValueKind Kind, int? Scale)
{
    /// <summary>Throws for a type that has no quantiles.</summary>
    public static ColumnType Of(InputVector column)
    {
        using VectorType type = new(column);
        return new ColumnType(type.Storage, KindOf(type.Id), type.Scale);
    }

    public static bool IsNumber(TypeId id) => IsReal(id) || IsWhole(id);

    public static ValueKind KindOf(TypeId id) =>
        id switch
        {
            _ when IsReal(id) => ValueKind.Real,
            _ when IsWhole(id) => ValueKind.Whole,
            TypeId.Date => ValueKind.Date,
            TypeId.Timestamp or TypeId.TimestampTz or TypeId.TimestampTzNs => ValueKind.Timestamp,
            TypeId.TimestampS or TypeId.TimestampMs or TypeId.TimestampNs => ValueKind.Timestamp,
            TypeId.Interval => ValueKind.Duration,
            TypeId.Time => ValueKind.Time,
            _ => throw new DpArgumentException(
                "value must be a number, a DATE, a TIMESTAMP, a TIME or an INTERVAL. "
                    + "Cast any other type, as in TRY_CAST(value AS DOUBLE)."
            ),
        };

    private static bool IsReal(TypeId id) => id is TypeId.Double or TypeId.Float or TypeId.Decimal or TypeId.BigNum;

    private static bool IsWhole(TypeId id) =>
        id is (>= TypeId.TinyInt and <= TypeId.UBigInt) or TypeId.HugeInt or TypeId.UHugeInt or TypeId.SqlNull;
}
