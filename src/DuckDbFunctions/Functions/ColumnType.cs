using DpAggregate;
using DpAggregate.Requests;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Functions;

/// <summary>The type of the value column, which is public.</summary>
/// <param name="Storage">The type whose bytes it has: for a DECIMAL, an integer.</param>
/// <param name="Kind">What its values mean.</param>
/// <param name="Scale">The decimals of a DECIMAL.</param>
internal readonly unsafe record struct ColumnType(TypeId Storage, ValueKind Kind, int? Scale)
{
    /// <summary>Throws for a type that has no quantiles.</summary>
    public static ColumnType Of(InputVector column)
    {
        nint logical = VectorApi.VectorGetColumnType(column.Handle);
        TypeId id = TypeApi.GetTypeId(logical);
        TypeId storage = id == TypeId.Decimal ? TypeApi.DecimalInternalType(logical) : id;
        int? scale = id == TypeId.Decimal ? TypeApi.DecimalScale(logical) : null;
        TypeApi.DestroyLogicalType(&logical);
        return new ColumnType(storage, KindOf(id), scale);
    }

    private static ValueKind KindOf(TypeId id) =>
        id switch
        {
            TypeId.Double or TypeId.Float or TypeId.Decimal or TypeId.BigNum => ValueKind.Real,
            (>= TypeId.TinyInt and <= TypeId.UBigInt) or TypeId.HugeInt or TypeId.UHugeInt => ValueKind.Whole,
            TypeId.SqlNull => ValueKind.Whole,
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
}
