using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace DpSqlQuantiles.Files.Cells;

/// <summary>
/// A cell's value if the decimal mark is a point, and if it is a comma. Each is NaN where that mark gives no number.
/// Only a cell such as 1,234 has two that differ.
/// </summary>
internal readonly record struct CellValue(double Point, double Comma)
{
    public static CellValue None => new(double.NaN, double.NaN);

    public bool IsNone => double.IsNaN(Point) && double.IsNaN(Comma);

    public bool IsDoubtful => Point < Comma || Comma < Point;

    /// <summary>The reading with a point, or failing that the other.</summary>
    public double Either => double.IsNaN(Point) ? Comma : Point;

    public static CellValue Both(double value) => new(value, value);

    /// <summary>Only the reading with this mark, if one is given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CellValue With(DecimalMark? mark) =>
        mark switch
        {
            null => this,
            DecimalMark.Point => Both(Point),
            _ => Both(Comma),
        };
}

/// <summary>Reads a number as people and spreadsheets write it, once with each decimal mark.</summary>
internal static partial class Numbers
{
    public static CellValue Read(string text)
    {
        text = Narrowed(text);
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double plain))
        {
            return AccountingZero().IsMatch(text)
                ? CellValue.Both(0)
                : new CellValue(Grouped(text), Grouped(SwapMarks(text)));
        }

        int point = text.IndexOf('.');
        if (point < 0)
        {
            return CellValue.Both(plain);
        }

        bool mayBeThousands = text.Length - point == 4;
        return new CellValue(plain, mayBeThousands ? Grouped(SwapMarks(text)) : double.NaN);
    }

    /// <summary>East Asian keyboards type the digits and signs of ASCII in full-width forms, such as １２．５.</summary>
    private static string Narrowed(string text) =>
        text.AsSpan().ContainsAnyInRange('！', '～')
            ? string.Concat(text.Select(letter => letter is >= '！' and <= '～' ? (char)(letter - '！' + '!') : letter))
            : text;

    private static string SwapMarks(string text) =>
        string.Concat(
            text.Select(letter =>
                letter switch
                {
                    ',' => '.',
                    '.' => ',',
                    _ => letter,
                }
            )
        );

    /// <summary>The number, if its decimal mark is a point. Otherwise NaN.</summary>
    private static double Grouped(string text)
    {
        Match match = Spelling().Match(text);
        if (!match.Success || match.Groups["minus"].Captures.Count > 1)
        {
            return double.NaN;
        }

        string whole = string.Concat(match.Groups["whole"].Value.Where(char.IsAsciiDigit));
        string rest = match.Groups["rest"].Value.Replace("inf", "Infinity", StringComparison.OrdinalIgnoreCase);
        if (!double.TryParse(whole + rest, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
        {
            return double.NaN;
        }

        return match.Groups["minus"].Success ? -number : number;
    }

    [GeneratedRegex(@"\A(\p{Sc}\s*-|-\s*\p{Sc})\z")]
    private static partial Regex AccountingZero();

    /// <summary>
    /// Groups of three digits, or of two as in India; a currency sign; a minus before or after, or brackets.
    /// </summary>
    [GeneratedRegex(
        """
            \A([A-Z]{0,2}\p{Sc}\s*)?  (?<open>(?<minus>\())?  (\+|(?<minus>[-−–]))?  ([A-Z]{0,2}\p{Sc}\s*)?
            (
                (?<whole>[1-9][0-9]{0,2}(?<gap>[,'’\s])([0-9]{2,3}\k<gap>)*[0-9]{3}|[0-9]*)
                (?<rest>(\.[0-9]*)?([eE][-+]?[0-9]+)?)
                | (?<rest>(?i:inf))
            )
            (\s?\p{Sc})?  (?<minus>-)?  (?(open)\))\z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Spelling();
}
