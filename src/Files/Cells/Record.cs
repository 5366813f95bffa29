using System.Globalization;

namespace DpSqlQuantiles.Files.Cells;

/// <summary>The cells of the row that a format's reader is at.</summary>
internal abstract class Record
{
    public abstract int Count { get; }

    /// <summary>A cell as text, trimmed. It is valid until the reader moves on.</summary>
    public abstract ReadOnlySpan<char> this[int column] { get; }

    /// <summary>
    /// The number, time or length of time that a cell holds, if the format has types. Otherwise null.
    /// </summary>
    public virtual object? Typed(int column) => null;

    public string[] ToTexts() => [.. Enumerable.Range(0, Count).Select(column => this[column].ToString())];
}

/// <summary>Cells that are null, text, a double, a time, or anything else that has a spelling.</summary>
internal sealed class TypedRecord(object?[] cells) : Record
{
    public override int Count => cells.Length;

    public override ReadOnlySpan<char> this[int column] =>
        cells[column] switch
        {
            string text => text.AsSpan().Trim(),
            DateTime day when day.TimeOfDay == TimeSpan.Zero => Spell(day, "yyyy-MM-dd"),
            DateTime time => Spell(time, "yyyy-MM-dd HH:mm:ss.FFFFFF"),
            bool truth => truth ? "true" : "false",
            _ => Convert.ToString(cells[column], CultureInfo.InvariantCulture),
        };

    public override object? Typed(int column) =>
        cells[column] switch
        {
            string => null,
            int whole => (double)whole,
            _ => cells[column],
        };

    private static string Spell(DateTime time, string format) => time.ToString(format, CultureInfo.InvariantCulture);
}
