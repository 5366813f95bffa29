using System.Runtime.InteropServices;
using DpAggregate.Requests;
using DpAggregate.Sketches;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Functions;

/// <summary>One row's unchecked arguments, compared by value. Null stands for SQL's NULL.</summary>
/// <param name="Overload">The function that was called.</param>
/// <param name="Kind">The value column's type.</param>
/// <param name="Scale">Its decimals, if it is a DECIMAL.</param>
/// <param name="Quantiles">Their text. Numbers are carried as text too, four characters for the bytes of each.</param>
/// <param name="Epsilon">The budget.</param>
/// <param name="Options">The options string.</param>
internal sealed record Arguments(
    Overload Overload,
    ValueKind Kind,
    int? Scale,
    string? Quantiles,
    double? Epsilon,
    string? Options
)
{
    public static Arguments Read(Overload overload, ValueKind kind, int? scale, Inputs inputs, int row) =>
        new(
            overload,
            kind,
            scale,
            ReadQuantiles(overload, inputs, row),
            overload.ColumnOf(Parameter.Epsilon) is int epsilon ? inputs[epsilon].Number(row) : null,
            overload.ColumnOf(Parameter.Options) is int options ? inputs[options].Text(row, Limits.OptionsLength) : ""
        );

    /// <summary>Throws if the arguments are bad.</summary>
    public void Check()
    {
        if (Overload.MakesSketches)
        {
            _ = ToSketchRequest();
        }
        else if (Overload.ReadsSketches)
        {
            _ = (ToQuantileList(), ToConfidence());
        }
        else
        {
            _ = EstimatorCache.For(this);
        }
    }

    /// <summary>Throws unless every row has these arguments.</summary>
    public void CheckConstant(Inputs inputs)
    {
        if (RepeatsBytes(inputs))
        {
            return;
        }

        for (int row = 1; row < inputs.Rows; row++)
        {
            CheckSame(Read(Overload, Kind, Scale, inputs, row));
        }
    }

    public void CheckSame(Arguments other)
    {
        if (Quantiles != other.Quantiles)
        {
            throw Request.NotConstant(Overload.Function == SqlFunction.Quantile ? "q" : "quantiles");
        }

        if (this != other)
        {
            throw Request.NotConstant(Options != other.Options ? "options" : "epsilon");
        }
    }

    public Request ToRequest()
    {
        bool perUser = Overload.Function is SqlFunction.PerUser or SqlFunction.Plan;
        bool intervals = Overload.Function is SqlFunction.Intervals;
        return new Request(ToQuantileList(), Epsilon, Options, Kind, perUser, Scale, intervals);
    }

    public SketchRequest ToSketchRequest()
    {
        bool perUser = Overload.Function == SqlFunction.SketchesPerUser;
        bool weighted = Overload.Function == SqlFunction.SketchesWeighted;
        return new SketchRequest(Epsilon, Options, Kind, Scale, perUser, weighted);
    }

    /// <summary>The one option of the functions that read sketches.</summary>
    public double ToConfidence() => SketchSum.Confidence(Options);

    public QuantileList ToQuantileList()
    {
        if (Overload.ColumnOf(Parameter.Quantiles) is null)
        {
            return QuantileList.Single(Unpack(Quantiles!)[0]);
        }

        bool packed = Overload.TakesList && Quantiles is not null;
        return packed ? QuantileList.Of(Unpack(Quantiles!)) : QuantileList.Parse(Quantiles);
    }

    /// <summary>A function that takes no quantile gets the median.</summary>
    private static string? ReadQuantiles(Overload overload, Inputs inputs, int row)
    {
        if (overload.ColumnOf(Parameter.Quantiles) is int list)
        {
            return overload.TakesList ? ReadList(inputs[list], row) : inputs[list].Text(row, Limits.QuantilesLength);
        }

        return Pack([overload.ColumnOf(Parameter.Q) is int q ? inputs[q].Number(row) ?? double.NaN : 0.5]);
    }

    private static string? ReadList(InputVector lists, int row)
    {
        if (lists.IsNull(row))
        {
            return null;
        }

        (long offset, long length) = lists.List(row);
        QuantileList.CheckCount(length);
        InputVector entries = lists.Child;
        double[] numbers = new double[length];
        for (int i = 0; i < numbers.Length; i++)
        {
            numbers[i] = entries.Number(offset + i) ?? double.NaN;
        }

        return Pack(numbers);
    }

    private static string Pack(ReadOnlySpan<double> numbers) => new(MemoryMarshal.Cast<double, char>(numbers));

    private static double[] Unpack(string packed) => MemoryMarshal.Cast<char, double>(packed).ToArray();

    /// <summary>A quick check that all rows have the same arguments. SQL constants always pass it.</summary>
    private bool RepeatsBytes(Inputs inputs) =>
        Repeats(inputs, Parameter.Q, sizeof(double))
        && Repeats(inputs, Parameter.Quantiles, InputVector.EntrySize)
        && Repeats(inputs, Parameter.Epsilon, sizeof(double))
        && Repeats(inputs, Parameter.Options, InputVector.EntrySize);

    private bool Repeats(Inputs inputs, Parameter parameter, int entrySize) =>
        Overload.ColumnOf(parameter) is not int column || inputs[column].Repeats(inputs.Rows, entrySize);
}
