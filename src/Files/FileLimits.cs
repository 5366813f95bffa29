using DpSqlQuantiles.Files.Cells;

namespace DpSqlQuantiles.Files;

/// <summary>
/// Limits that lie well above real files. They keep a small compressed file from filling the memory. Passing one is
/// always an error, so a limit never changes how a row is read.
/// </summary>
internal static class FileLimits
{
    /// <summary>The characters of a line or a CSV record, and the bytes of a JSON record or a workbook's row.</summary>
    public const int Record = 16_000_000;

    /// <summary>The characters of a cell that the query uses.</summary>
    public const int Cell = 1_000_000;

    public const int Columns = 1_000_000;

    /// <summary>The levels of JSON, or of the XML in a workbook.</summary>
    public const int Nesting = 200;

    /// <summary>Excel itself stops at 1,048,576.</summary>
    public const int SheetRows = 10_000_000;

    /// <summary>The bytes of memory for a workbook's distinct texts, its styles and its merged cells.</summary>
    public const int WorkbookMemory = 500_000_000;

    /// <param name="what">What is too large, such as "a line of 'pay.csv'".</param>
    /// <param name="limit">One of the limits above.</param>
    /// <param name="unit">What the limit counts.</param>
    /// <param name="advice">What to do about it.</param>
    public static InvalidDataException Exceeded(string what, int limit, string unit, string advice = "") =>
        new($"{what} is over the limit of {limit:N0} {unit}. {advice}".TrimEnd());

    public static void CheckColumns(int count, Place place)
    {
        if (count > Columns)
        {
            throw Exceeded($"{place}", Columns, "columns");
        }
    }

    public static void CheckCells(Record record, int[] columns, Place place)
    {
        foreach (int column in columns)
        {
            if (column < record.Count && record.Typed(column) is null && record[column].Length > Cell)
            {
                throw Exceeded($"a cell in {place}", Cell, "characters");
            }
        }
    }
}
