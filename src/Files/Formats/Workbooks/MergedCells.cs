using ExcelDataReader;

namespace DpSqlQuantiles.Files.Formats.Workbooks;

/// <summary>
/// Gives the value of a merged cell to each row that it covers in one column. The workbook stores that value only in
/// the top left cell.
/// </summary>
/// <param name="ranges">The merged cells below the header.</param>
/// <param name="column">The column, counted from 0.</param>
/// <param name="holdsValues">
/// Whether it is a column of values. Text that reaches into it from the left is a heading, and no value.
/// </param>
internal sealed class MergedCells(CellRange[] ranges, int column, bool holdsValues)
{
    private readonly Queue<CellRange> ahead = new(
        ranges.Where(range => range.FromColumn <= column && column <= range.ToColumn).OrderBy(range => range.FromRow)
    );

    private int lastCoveredRow = -1;
    private object? value;

    /// <summary>
    /// The column's cell in the row that the sheet is at. Rows count from 0, and none may be left out.
    /// </summary>
    public object? CellIn(IExcelDataReader sheet, int row)
    {
        while (ahead.TryPeek(out CellRange? range) && range.FromRow <= row)
        {
            ahead.Dequeue();
            lastCoveredRow = range.ToRow;
            value = ValueAt(sheet, range.FromColumn);
            value = holdsValues && range.FromColumn < column && value is string ? null : value;
        }

        return row <= lastCoveredRow ? value : ValueAt(sheet, column);
    }

    private static object? ValueAt(IExcelDataReader sheet, int column) =>
        column < sheet.FieldCount ? sheet.GetValue(column) : null;
}
