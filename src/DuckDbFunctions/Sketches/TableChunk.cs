using DuckDbFunctions.Functions;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Sketches;

/// <summary>The columns of one update of a function that makes sketches.</summary>
internal readonly ref struct TableChunk
{
    public TableChunk(Overload overload, Inputs inputs, ReadOnlySpan<double> values)
    {
        Values = values;
        Keys = new KeyReader(inputs[overload.ColumnOf(Parameter.Keys)!.Value], values.Length);
        People = overload.ColumnOf(Parameter.UserId) is int ids ? new UserIdReader(inputs[ids]) : null;
        Weights = overload.ColumnOf(Parameter.Weight) is int weights ? inputs[weights] : null;
    }

    /// <summary>NaN stands for a row to skip.</summary>
    public ReadOnlySpan<double> Values { get; }

    public KeyReader Keys { get; }

    public UserIdReader? People { get; }

    public InputVector? Weights { get; }
}
