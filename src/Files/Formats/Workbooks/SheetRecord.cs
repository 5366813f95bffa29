using DpSqlQuantiles.Files.Cells;
using ExcelDataReader;

namespace DpSqlQuantiles.Files.Formats.Workbooks;

/// <summary>
/// The row that a sheet is at. A cell is fetched only when it is asked for, however wide the sheet is.
/// </summary>
internal sealed class SheetRecord : Record
{
    private readonly IExcelDataReader sheet;
    private readonly Dictionary<int, MergedCells> merged = [];
    private readonly Dictionary<int, object?> wanted = [];
    private int row = -1;

    /// <param name="sheet">A sheet before its first row.</param>
    /// <param name="merges">Its merged cells below the header.</param>
    /// <param name="columns">The wanted columns.</param>
    /// <param name="valueColumns">How many of those, from the first, hold values.</param>
    public SheetRecord(IExcelDataReader sheet, CellRange[] merges, int[] columns, int valueColumns)
    {
        this.sheet = sheet;
        Count = sheet.FieldCount;
        foreach ((int index, int column) in columns.Index())
        {
            merged.TryAdd(column, new MergedCells(merges, column, holdsValues: index < valueColumns));
        }
    }

    public override int Count { get; }

    /// <summary>Whether a wanted column has a value here, of its own or from a merged cell.</summary>
    public bool HasWantedCell { get; private set; }

    public override ReadOnlySpan<char> this[int column] => TypedRecord.TextOf(Cell(column));

    public override object? Typed(int column) => TypedRecord.TypedOf(Cell(column));

    public bool MoveNext()
    {
        if (!sheet.Read())
        {
            return false;
        }

        row++;
        HasWantedCell = false;
        foreach ((int column, MergedCells cells) in merged)
        {
            wanted[column] = cells.CellIn(sheet, row);
            HasWantedCell |= wanted[column] is not null;
        }

        return true;
    }

    private object? Cell(int column) => wanted.TryGetValue(column, out object? cell) ? cell : sheet.GetValue(column);
}
