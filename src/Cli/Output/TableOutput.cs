using System.Globalization;
using System.Text;
using Spectre.Console;

namespace DpSqlQuantiles.Cli.Output;

/// <summary>A table for people to read. It is measured in one pass over the rows, and written in a second.</summary>
internal sealed class TableOutput
{
    /// <summary>Each column has a bar before it and a space on either side.</summary>
    private const int Margins = 3;

    /// <summary>On a screen with less than this for each column, long lines are better than squeezed cells.</summary>
    private const int NarrowestColumn = 16;

    private readonly TextWriter output;
    private readonly int[] widths;
    private readonly bool[] alignsRight;
    private readonly StringBuilder line = new();

    private TableOutput(ResultTable result, TextWriter output)
    {
        this.output = output;
        widths = [.. result.Columns.Select(name => Math.Max(1, Width(name)))];
        alignsRight = new bool[widths.Length];
        foreach (object?[] row in result.Rows)
        {
            for (int column = 0; column < widths.Length; column++)
            {
                widths[column] = Math.Max(widths[column], Width(row[column]));
                alignsRight[column] |= ResultTable.IsNumber(row[column]);
            }
        }
    }

    public static void Write(ResultTable result, Terminal terminal)
    {
        TableOutput table = new(result, terminal.Output);
        int needed = result.Columns.Sum(name => Math.Max(NarrowestColumn, name.Length + Margins));
        if (terminal.Width is int screen && screen > needed)
        {
            table.Fit(screen);
        }

        table.WriteRule('╭', '┬', '╮');
        table.WriteRow([.. result.Columns]);
        if (result.Rows.Count > 0)
        {
            table.WriteRule('├', '┼', '┤');
        }

        foreach (object?[] row in result.Rows)
        {
            table.WriteRow(row);
        }

        table.WriteRule('╰', '┴', '╯');
    }

    private static string[] LinesOf(object? cell)
    {
        string text = ResultTable.Spell(cell);
        return IsPlain(text) ? [text] : Terminal.Printable(text).Split('\n');
    }

    private static bool IsPlain(string text) => !text.AsSpan().ContainsAnyExceptInRange(' ', '~');

    /// <summary>The columns that text takes on a screen, where a Chinese character takes two.</summary>
    private static int ScreenWidth(string text) => IsPlain(text) ? text.Length : text.GetCellWidth();

    private static int Width(object? cell) => LinesOf(cell).Max(ScreenWidth);

    /// <summary>Breaks text at the last space that fits, or within a word that is too long.</summary>
    private static IEnumerable<string> Wrapped(string text, int width)
    {
        int start = 0;
        for (int end = FittingEnd(text, start, width); end < text.Length; end = FittingEnd(text, start, width))
        {
            int space = text.LastIndexOf(' ', end, end - start);
            yield return text[start..(space < 0 ? end : space)];
            start = space < 0 ? end : space + 1;
        }

        yield return text[start..];
    }

    private static int FittingEnd(string text, int start, int width)
    {
        int end = start;
        for (int used = 0; end < text.Length; )
        {
            string letter = StringInfo.GetNextTextElement(text, end);
            used += ScreenWidth(letter);
            if (used > width && end > start)
            {
                break;
            }

            end += letter.Length;
        }

        return end;
    }

    /// <summary>Narrows the widest columns until the table fits the screen.</summary>
    private void Fit(int screen)
    {
        int room = screen - (Margins * widths.Length) - 1;
        int widest = room;
        while (widths.Sum(width => Math.Min(width, widest)) > room)
        {
            widest--;
        }

        for (int column = 0; column < widths.Length; column++)
        {
            widths[column] = Math.Min(widths[column], widest);
        }
    }

    private void WriteRule(char left, char between, char right) =>
        output.WriteLine($"{left}{string.Join(between, widths.Select(width => new string('─', width + 2)))}{right}");

    private void WriteRow(object?[] row)
    {
        string[][] cells = new string[widths.Length][];
        for (int column = 0; column < cells.Length; column++)
        {
            cells[column] = Fitted(LinesOf(row[column]), widths[column]);
        }

        int height = cells.Max(lines => lines.Length);
        for (int index = 0; index < height; index++)
        {
            line.Clear();
            for (int column = 0; column < cells.Length; column++)
            {
                AppendCell(index < cells[column].Length ? cells[column][index] : "", column);
            }

            output.WriteLine(line.Append('│'));
        }
    }

    private static string[] Fitted(string[] lines, int width) =>
        lines.Max(ScreenWidth) <= width ? lines : [.. lines.SelectMany(text => Wrapped(text, width))];

    private void AppendCell(string text, int column)
    {
        int padding = Math.Max(0, widths[column] - ScreenWidth(text));
        int before = alignsRight[column] ? padding : 0;
        line.Append('│').Append(' ', 1 + before).Append(text).Append(' ', 1 + padding - before);
    }
}
