namespace DuckDbFunctions.Memory;

/// <summary>A column whose rows <see cref="LabelNumbers"/> can number.</summary>
internal interface ILabelColumn
{
    /// <summary>False for NULL.</summary>
    bool HasLabel(int row);

    /// <summary>The bytes that stand for the row's value.</summary>
    ReadOnlySpan<byte> Label(int row);
}
