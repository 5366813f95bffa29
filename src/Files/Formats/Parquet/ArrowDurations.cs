using Apache.Arrow;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;

namespace DpSqlQuantiles.Files.Formats.Parquet;

/// <summary>A unit of time.</summary>
/// <param name="Name">Its name in the plural.</param>
/// <param name="Microseconds">Its length.</param>
internal sealed record DurationUnit(string Name, double Microseconds);

/// <summary>
/// Parquet has no type for durations. pandas, polars and Arrow store them as integers, and give the unit only in an
/// Arrow schema among the file's metadata.
/// </summary>
internal static class ArrowDurations
{
    /// <summary>The unit of each column in order, or null where a column holds no durations.</summary>
    /// <param name="schema">The metadata ARROW:schema, which is a message in Base64.</param>
    /// <returns>Null if the schema cannot be read, as when it has a type that is newer than the library.</returns>
    public static DurationUnit?[]? UnitsIn(string schema)
    {
        try
        {
            using ArrowStreamReader reader = new(Convert.FromBase64String(schema).AsMemory());
            return [.. reader.Schema.FieldsList.Select(UnitOf)];
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return null;
        }
    }

    private static DurationUnit? UnitOf(Field field) =>
        (field.DataType is DictionaryType coded ? coded.ValueType : field.DataType) switch
        {
            DurationType { Unit: TimeUnit.Second } => new("seconds", 1e6),
            DurationType { Unit: TimeUnit.Millisecond } => new("milliseconds", 1e3),
            DurationType { Unit: TimeUnit.Microsecond } => new("microseconds", 1),
            DurationType { Unit: TimeUnit.Nanosecond } => new("nanoseconds", 1e-3),
            _ => null,
        };
}
