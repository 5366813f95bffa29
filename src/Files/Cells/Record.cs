using System.Globalization;

namespace DpSqlQuantiles.Files.Cells;

/// <summary>The cells of the row that a format's reader is at.</summary>
internal abstract class Record
{
    public abstract int Count { get; }

    /// <summary>
    /// Whether DuckDB has read the row as it reads a table's. Such a row has met the conditions, its keys and id are
    /// final, and only NULL is missing.
    /// </summary>
    public bool IsTableRow { get; init; }

    /// <summary>A cell as text, trimmed. It is valid until the reader moves on.</summary>
    public abstract ReadOnlySpan<char> this[int column] { get; }

    /// <summary>
    /// The number, time or length of time that a cell holds, if the format has types. Otherwise null.
    /// </summary>
    public virtual object? Typed(int column) => null;

    /// <summary>Whether a cell is NULL. An empty one is, except in a table's row.</summary>
    public virtual bool IsNull(int column) => this[column].IsEmpty;

    public string[] ToTexts() => [.. Enumerable.Range(0, Count).Select(column => this[column].ToString())];
}

/// <summary>A value of a typed column, as the number that the mechanism takes. NaN stands for NULL.</summary>
/// <param name="Number">The value; for a date its days, and for a time its seconds.</param>
/// <param name="IsSinglePrecision">Whether a code for no value must be rounded to 32 bits to match it.</param>
internal sealed record TableValue(double Number, bool IsSinglePrecision);

/// <summary>Cells that are null, text, a double, a time, or anything else that can be written as text.</summary>
internal sealed class TypedRecord(object?[] cells) : Record
{
    public override int Count => cells.Length;

    public override ReadOnlySpan<char> this[int column] =>
        IsTableRow && cells[column] is string final ? final : TextOf(cells[column]);

    public static ReadOnlySpan<char> TextOf(object? cell) =>
        cell switch
        {
            null or TableValue => [],
            string text => text.AsSpan().Trim(),
            DateTime day when day.TimeOfDay == TimeSpan.Zero => Spell(day, "yyyy-MM-dd"),
            DateTime time => Spell(time, "yyyy-MM-dd HH:mm:ss.FFFFFF"),
            bool truth => truth ? "true" : "false",
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture),
        };

    public static object? TypedOf(object? cell) =>
        cell switch
        {
            string => null,
            int whole => (double)whole,
            _ => cell,
        };

    public override object? Typed(int column) => TypedOf(cells[column]);

    public override bool IsNull(int column) => IsTableRow ? cells[column] is null : base.IsNull(column);

    private static string Spell(DateTime time, string format) => time.ToString(format, CultureInfo.InvariantCulture);
}
