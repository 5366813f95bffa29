using System.Data.SqlTypes;
using DpAggregate.Requests;

namespace DpAggregate.SqlClr;

/// <summary>What an aggregate protects and returns, beyond what its arguments say.</summary>
internal enum CallKind : byte
{
    Rows,
    PerUser,
    Intervals,
}

/// <summary>
/// The arguments of a group's first row, which have been checked. Later rows are only compared with them.
/// </summary>
internal sealed class ClrArguments(string quantiles, double epsilon, string options, CallKind kind)
{
    /// <summary>The width of a quantiles parameter that is no large object.</summary>
    private const int ShortWidth = 4000;

    private Request? request;

    public Request Request => request ??= Parse(quantiles, epsilon, options, kind);

    public bool PerUser => kind == CallKind.PerUser;

    private string Quantiles => quantiles;

    private double Epsilon => epsilon;

    private string Options => options;

    public static ClrArguments Check(SqlString quantiles, SqlDouble epsilon, SqlString options, CallKind kind)
    {
        Request request = Parse(quantiles, epsilon, options, kind);
        return new ClrArguments(quantiles.Value, epsilon.Value, options.Value, kind) { request = request };
    }

    public static Request Parse(SqlString quantiles, SqlDouble epsilon, SqlString options, CallKind kind) =>
        new(
            QuantileList.Parse(quantiles.IsNull ? null : quantiles.Value),
            epsilon.IsNull ? null : epsilon.Value,
            options.IsNull ? null : options.Value,
            perUser: kind == CallKind.PerUser,
            intervals: kind == CallKind.Intervals
        );

    /// <summary>
    /// SQL Server cuts text to its parameter's width without a word, so quantiles that fill it may have been longer.
    /// </summary>
    public static SqlString Uncut(SqlString shortQuantiles)
    {
        if (!shortQuantiles.IsNull && shortQuantiles.Value.Length >= ShortWidth)
        {
            throw new DpArgumentException(
                "quantiles: dp_quantiles_short, dp_quantiles_interval and sketch_quantiles take at most 3,999 "
                    + "characters. For more, use dp_quantiles_with, or read the sketch in several calls."
            );
        }

        return shortQuantiles;
    }

    public static void CheckConstant(string name, SqlString given, string first)
    {
        // SqlString's own comparison follows a collation.
        if (given.IsNull || given.Value != first)
        {
            throw Request.NotConstant(name);
        }
    }

    public static void CheckConstant(string name, SqlDouble given, double first)
    {
        if (given.IsNull || given.Value != first)
        {
            throw Request.NotConstant(name);
        }
    }

    public static ClrArguments Read(BinaryReader reader) =>
        new(reader.ReadString(), reader.ReadDouble(), reader.ReadString(), (CallKind)reader.ReadByte());

    public void Write(BinaryWriter writer)
    {
        writer.Write(quantiles);
        writer.Write(epsilon);
        writer.Write(options);
        writer.Write((byte)kind);
    }

    public void CheckSame(ClrArguments other) => CheckSame(other.Quantiles, other.Epsilon, other.Options);

    public void CheckSame(SqlString otherQuantiles, SqlDouble otherEpsilon, SqlString otherOptions)
    {
        CheckConstant("quantiles", otherQuantiles, quantiles);
        CheckConstant("epsilon", otherEpsilon, epsilon);
        CheckConstant("options", otherOptions, options);
    }
}
