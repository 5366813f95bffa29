using DpAggregate;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Dialects;

/// <summary>Survey weights inside an engine. No expression here can fail on any weight.</summary>
internal static class WeightSql
{
    /// <summary>A larger weight counts as this one, so that no sum of weights can overflow.</summary>
    public const double Largest = 1e100;

    /// <summary>A table's column as weights.</summary>
    public static string OfColumn(string name, TableColumn column, Dialect dialect) =>
        dialect.Value(column) is (ValueKind.Real or ValueKind.Whole, string number)
            ? Of(number, dialect)
            : throw new DpArgumentException(
                $"the column '{name}' is of type {column.Type}. Weights must be numbers: convert it in a view."
            );

    /// <summary>A double as a weight: NULL, NaN and negative numbers count as 0.</summary>
    public static string Of(string number, Dialect dialect) =>
        $"""
            CASE
                WHEN {number} > 0 AND {number} < 1e100 THEN {number}
                WHEN {number} >= 1e100 AND {dialect.IsNumber(number)} THEN 1e100
                ELSE 0
            END
            """;

    /// <summary>
    /// The same rows with one more key: the power of two at or below their weight. It must be exact, to agree with rows
    /// in memory. A logarithm is not, so it only finds the nearest power, and a comparison settles the side.
    /// </summary>
    public static TableSource WithPowerAsKey(TableSource source)
    {
        string log = $"{source.Dialect.NaturalLog}({source.Weight} + 1e-300)";
        string nearest = $"FLOOR({log} / 0.6931471805599453e0 + 0.5)";
        string isBelow = $"CASE WHEN {source.Weight} < POWER(CAST(2 AS double precision), {nearest}) THEN 1 ELSE 0 END";
        TableColumn power = new($"CAST({nearest} - {isBelow} AS integer)", "integer");
        KeySource key = new(power, source.Dialect.Key(power), $"k{source.Keys.Length}");
        return source with { Keys = [.. source.Keys, key] };
    }

    /// <summary>
    /// The same rows with each weight as <see cref="WeightUnits.Of"/> gives it. Privacy needs it to be a whole number
    /// from 0 to <see cref="WeightUnits.PerCap"/>. A tiny weight is not divided, since PostgreSQL fails on underflow.
    /// </summary>
    public static TableSource InUnits(TableSource source, WeightUnits units)
    {
        const int PerCap = WeightUnits.PerCap;
        Parameters parameters = new(source);
        string cap = parameters.Add(units.Cap);
        string tiny = parameters.Add(units.Cap / (4 * PerCap));
        string weight = $"""
            CASE
                WHEN {source.Weight} >= {cap} THEN {PerCap}
                WHEN {source.Weight} <= {tiny} THEN 0
                ELSE FLOOR({source.Weight} / {cap} * {PerCap} + 0.5)
            END
            """;
        return source with { Weight = weight, Given = parameters.Values };
    }
}
