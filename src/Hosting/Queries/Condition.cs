using System.Text.RegularExpressions;
using DpAggregate;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Queries;

/// <summary>A value in a condition. Quotes make it text, where it could be a number.</summary>
internal readonly record struct Literal(string Text, bool IsQuoted)
{
    /// <summary>A double holds this many digits.</summary>
    private const int ExactDigits = 15;

    /// <summary>
    /// Whether it is a whole number too long for a double, which must then be compared by its digits.
    /// </summary>
    public bool IsLongId => Text.Length > ExactDigits && Text.All(char.IsAsciiDigit);

    public double? Number => !IsQuoted && DpAggregate.Requests.Text.TryNumber(Text, out double number) ? number : null;

    /// <summary>
    /// Text as a column of this kind holds it, which is as a bound is read. Null if it is no such value.
    /// </summary>
    public static double? ValueOf(string text, ValueKind kind)
    {
        try
        {
            return Options.Bound("", text, kind);
        }
        catch (DpArgumentException)
        {
            return null;
        }
    }

    public override string ToString() => IsQuoted ? $"'{Text.Replace("'", "''", StringComparison.Ordinal)}'" : Text;
}

/// <summary>
/// A test of one cell of a row, such as <c>year &gt;= 2024</c>. It looks at no other row, so one person still changes
/// only their own rows. A cell with no value meets no condition.
/// </summary>
/// <param name="Column">The column's name.</param>
/// <param name="Operator">As SQL spells it. It is one of a fixed few.</param>
/// <param name="Values">One, or for IN any number.</param>
internal sealed partial record Condition(string Column, string Operator, Literal[] Values)
{
    private const string Value = """
        \s* (?<value> '([^']|'')*' | "([^"]|"")*" | [^\s'"<>=,()]([^<>=,]*[^\s<>=,])? ) \s*
        """;

    public bool IsOrdering => Operator is "<" or "<=" or ">" or ">=";

    public static Condition Parse(string text)
    {
        Match match = Syntax().Match(text);
        if (!match.Success || text.Contains('\0'))
        {
            throw new DpArgumentException(
                $"where: '{text}' is not a condition. Write one like 'year = 2024', 'age >= 18' or "
                    + "'region in (north, west)', and repeat --where for more. "
                    + "Put a value in quotes if it has a comma or one of < > =."
            );
        }

        string sign = match.Groups["sign"].Value.ToUpperInvariant() switch
        {
            "==" => "=",
            "!=" => "<>",
            string same => same,
        };
        Literal[] values = [.. match.Groups["value"].Captures.Select(value => LiteralOf(value.Value))];
        Condition condition = new(LiteralOf(match.Groups["column"].Value).Text, sign, values);
        return values.Any(value => !value.IsQuoted && value.Text.Equals("null", StringComparison.OrdinalIgnoreCase))
            ? throw condition.Bad("a cell with no value meets no condition. If you mean the word, put it in quotes")
            : condition;
    }

    /// <summary>Whether a cell meets it, given how the cell compares with one of the values.</summary>
    public bool Accepts(int order) =>
        Operator switch
        {
            "<" => order < 0,
            "<=" => order <= 0,
            ">" => order > 0,
            ">=" => order >= 0,
            "<>" => order != 0,
            _ => order == 0,
        };

    public DpArgumentException Bad(string cause) => new($"where {this}: {cause}.");

    /// <summary>One spelling for all that mean the same.</summary>
    public override string ToString()
    {
        string values = string.Join(", ", Values.Select(value => $"{value}").Distinct().Order(StringComparer.Ordinal));
        return Operator == "IN" ? $"{Column} in ({values})" : $"{Column} {Operator} {values}";
    }

    private static Literal LiteralOf(string text) =>
        text is [('\'' or '"') and char quote, .. string inner, _]
            ? new Literal(inner.Replace($"{quote}{quote}", $"{quote}", StringComparison.Ordinal), IsQuoted: true)
            : new Literal(text, IsQuoted: false);

    [GeneratedRegex(
        $"""
            \A\s* (?<column> "([^"]|"")+" | [^\s'"<>=!][^<>=!]*? )
            (
                \s* (?<sign> <= | >= | <> | != | ==? | < | > ) {Value}
                | (?<!\snot) \s+ (?<sign>in) \s* \( {Value} (,{Value})* \) \s*
            )\z
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase
    )]
    private static partial Regex Syntax();
}
