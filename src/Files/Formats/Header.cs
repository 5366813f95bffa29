using System.Runtime.CompilerServices;
using DpAggregate;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Files.Rows;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files.Formats;

/// <summary>A row near the top of a text file or a sheet, which may be its header.</summary>
/// <param name="Line">Its last line, counted from 1.</param>
/// <param name="Names">Its cells.</param>
/// <param name="Delimiter">What it was split at, in a text file.</param>
internal sealed record Header(long Line, string[] Names, string Delimiter = "")
{
    /// <summary>How many rows may stand above the header without --skip.</summary>
    public const int Reach = 50;

    /// <summary>The search for the header also ends once the rows so far have this many characters.</summary>
    public const int ReachInCharacters = 4_000_000;

    private static readonly RowOutcome Repeated = new("skipped for repeating the header");
    private static readonly RowOutcome LikeATotal = new("read as data, though starting like a total");
    private static readonly string[] Totals = ["TOTAL", "TOTALS", "SUBTOTAL", "GRAND TOTAL", "SUM"];

    /// <summary>The cells up to the last that is not empty.</summary>
    public int Width { get; } = Array.FindLastIndex(Names, name => name.Length > 0) + 1;

    /// <summary>
    /// The first row that names all the wanted columns. A title or a comment can do so too, and so can a row of data.
    /// So if a later one looks as much like a header, only --skip can choose.
    /// </summary>
    public static Header? Among(IEnumerable<Header> candidates, RecordSink rows)
    {
        Header[] found =
        [
            .. candidates
                .Where(row => rows.Wanted.All(row.Has))
                .OrderBy(row => row.Line)
                .ThenByDescending(row => row.Width),
        ];
        Header? first = found.FirstOrDefault();
        if (first is not null && rows.Options.Skip is null && found.FirstOrDefault(first.IsRivalledBy) is Header later)
        {
            throw InDoubt(first, later);
        }

        return first;
    }

    public static InvalidDataException InDoubt(Header first, Header later) =>
        new(
            $"the header could be line {first.Line} or line {later.Line}. "
                + $"Choose with --skip {first.Line - 1} or --skip {later.Line - 1}."
        );

    /// <summary>Whether the first row that has a name such as <c>a,b</c>, whole or in parts, has it whole.</summary>
    public static bool HasWhole(IEnumerable<Header> candidates, string name)
    {
        string[] parts = Queries.Names.CommaParts(name);
        Header? first = candidates
            .Where(row => row.Has(name) || parts.All(row.Has))
            .MinBy(row => (row.Line, -row.Width));
        return first is not null && first.Has(name);
    }

    /// <summary>Lists the columns of the row that looks most like a header.</summary>
    public static Exception NotFound(IEnumerable<Header> candidates, string[] wanted, string file)
    {
        Header? likeliest = candidates
            .Where(row => row.Width > 0)
            .MaxBy(row => (wanted.Count(row.Has), row.Names.Count(name => name.Any(char.IsLetter)), -row.Line));
        if (likeliest is null)
        {
            return new InvalidDataException($"'{file}' is empty.");
        }

        string missing = wanted.First(name => !likeliest.Has(name));
        string columns = NearestNames.Describe(likeliest.Names[..likeliest.Width], missing);
        return new DpArgumentException(
            $"'{file}' has no column '{missing}'. "
                + $"Its columns, on line {likeliest.Line}, {columns}. "
                + "If that is not the header, use --skip or --delimiter. "
                + "If it has none, add --no-header and name columns by number, as in --column 2."
        );
    }

    /// <summary>What stands in for the header of a file that has none.</summary>
    public static Header None(ReadOptions reading, string delimiter = "") => new(reading.Skip ?? 0, [], delimiter);

    /// <summary>The index of each wanted column, in a file that has no header.</summary>
    public static int[] Numbered(string[] wanted) =>
        Array.ConvertAll(wanted, name =>
            int.TryParse(name, out int number) && number >= 1
                ? number - 1
                : throw new DpArgumentException(
                    $"with --no-header, columns go by number, from 1, and '{name}' is none."
                )
        );

    /// <summary>The index of each wanted column. It also tells of any rows that are passed over.</summary>
    public int[] Locate(IEnumerable<Header> candidates, RecordSink rows, string file)
    {
        if (candidates.First(row => row.Width > 0 && row.Delimiter == Delimiter) != this)
        {
            rows.Findings.Note($"the header of '{file}' is on line {Line}, and what stands above it was skipped.");
        }

        return Array.ConvertAll(rows.Wanted, name => Queries.Names.Find(Names, name, $"'{file}'"));
    }

    /// <summary>Whether a row below the header holds data. Blank rows and the header again do not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsData(Record record, Place place, Findings findings)
    {
        int column = 0;
        ReadOnlySpan<char> first = default;
        while (column < record.Count && (first = record[column]).IsEmpty)
        {
            column++;
        }

        if (first.IsEmpty)
        {
            return false;
        }

        if (column < Width && first.SequenceEqual(Names[column]) && IsRepeatedBy(record.ToTexts()))
        {
            findings.Count(Repeated, place);
            return false;
        }

        if (first[0] is 'T' or 't' or 'S' or 's' or 'G' or 'g' && IsTotal(first.TrimEnd(':')))
        {
            findings.Count(LikeATotal, place, first);
        }

        return true;
    }

    private static bool IsTotal(ReadOnlySpan<char> cell)
    {
        foreach (string total in Totals)
        {
            if (cell.Equals(total, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    private bool Has(string name) => Queries.Names.Matches(Names, name).Length > 0;

    private bool IsRivalledBy(Header row) =>
        row.Line > Line && !IsRepeatedBy(row.Names) && row.Names.All(name => Numbers.Read(name).IsNone);

    private bool IsRepeatedBy(string[] cells) =>
        cells.Take(Width).SequenceEqual(Names.Take(Width)) && cells.Skip(Width).All(cell => cell.Length == 0);
}
