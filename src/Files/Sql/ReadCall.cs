using System.Text.RegularExpressions;
using DpAggregate;
using DpSqlQuantiles.Files.Rows;
using DuckDB.NET.Native;

namespace DpSqlQuantiles.Files.Sql;

/// <summary>Where the warnings of <c>dp_read</c> go, and what stops it.</summary>
internal sealed record ReadContext(Action<string> Warn, CancellationToken Cancellation);

/// <summary>
/// The checked arguments of one <c>dp_read</c>. Its columns' types follow from them, never from the file.
/// </summary>
internal sealed partial class ReadCall
{
    /// <summary>The named arguments, which are the flags for files. SQL reserves the word decimal.</summary>
    public static readonly string[] Settings =
    [
        "type",
        "decimal_mark",
        "encoding",
        "delimiter",
        "sheet",
        "skip",
        "date_format",
        "skip_unreadable",
        "multiline",
        "no_header",
        "dash",
        "percent",
    ];

    private readonly string source;
    private readonly string[] wanted;
    private readonly ReadOptions reading;

    /// <param name="arguments">The path and the columns.</param>
    /// <param name="setting">The text of a named argument, or null.</param>
    public ReadCall(string?[] arguments, Func<string, string?> setting)
    {
        if (arguments.Any(string.IsNullOrWhiteSpace))
        {
            throw new DpArgumentException("the path and the columns must not be NULL or empty.");
        }

        source = arguments[0]!;
        wanted = arguments[1..]!;
        if (wanted.Distinct(StringComparer.OrdinalIgnoreCase).Count() < wanted.Length)
        {
            throw new DpArgumentException("name each column once.");
        }

        reading = ReadingOf(setting).Checked();
    }

    public IEnumerable<(string Name, DuckDBType Type)> Columns =>
        wanted.Select((name, index) => (name, index == 0 ? ValueType : DuckDBType.Varchar));

    private DuckDBType ValueType =>
        reading.Type switch
        {
            EstimateType.Date => DuckDBType.Date,
            EstimateType.Timestamp => DuckDBType.Timestamp,
            EstimateType.Duration => DuckDBType.Interval,
            EstimateType.Time => DuckDBType.Time,
            _ => DuckDBType.Double,
        };

    /// <summary>A message about files, with each flag that it names spelt as an argument of <c>dp_read</c>.</summary>
    public static string InSqlTerms(string message) => $"dp_read: {Flag().Replace(message, AsArgument)}";

    /// <summary>Reads all rows first, since the last may settle the decimal mark of the first.</summary>
    public ReadCursor Read(ReadContext context)
    {
        using TemporaryDuckDb database = new();
        using RowStore store = new(wanted.Length - 1, hasPeople: false, DuckDbRegistration.BufferLimitBytes, TooLarge);
        Findings findings = new();
        FileSet files = new(source, database);
        ValueColumn values = new(wanted[0], missing: [], store, reading, findings);
        RowShape others = new(wanted[1..], User: null, Conditions: [], Groups: null);
        files.Read(new RowCollector([values], others, reading, findings, context.Cancellation), step: _ => { });
        files.CheckUnchanged();
        foreach (string message in findings.Messages)
        {
            context.Warn(InSqlTerms(message));
        }

        return new ReadCursor(store.InMemory!, reading.Type);
    }

    private static ReadOptions ReadingOf(Func<string, string?> setting)
    {
        return new ReadOptions
        {
            Type = Choice<EstimateType>("type") ?? EstimateType.Number,
            Decimal = Choice<DecimalMark>("decimal_mark"),
            Encoding = setting("encoding"),
            Delimiter = setting("delimiter"),
            Sheet = setting("sheet"),
            Skip = Whole("skip"),
            DateFormat = setting("date_format"),
            SkipUnreadable = Switch("skip_unreadable"),
            Multiline = Switch("multiline"),
            NoHeader = Switch("no_header"),
            Dash = Choice<DashMeaning>("dash"),
            Percent = Choice<PercentMeaning>("percent"),
        };

        T? Choice<T>(string name)
            where T : struct, Enum
        {
            string[] names = Array.ConvertAll(Enum.GetNames<T>(), member => member.ToLowerInvariant());
            return setting(name)?.ToLowerInvariant() switch
            {
                null => null,
                string text when names.Contains(text) => Enum.Parse<T>(text, ignoreCase: true),
                _ => throw new DpArgumentException($"{name} must be one of '{string.Join("', '", names)}'."),
            };
        }

        int? Whole(string name) =>
            setting(name) switch
            {
                null => null,
                string text when int.TryParse(text, out int number) => number,
                _ => throw new DpArgumentException($"{name} must be a whole number."),
            };

        bool Switch(string name) =>
            bool.TryParse(setting(name) ?? "false", out bool isOn)
                ? isOn
                : throw new DpArgumentException($"{name} must be true or false.");
    }

    private static string AsArgument(Match flag)
    {
        string flagName = flag.Groups["name"].Value;
        string name = flagName == "decimal" ? "decimal_mark" : flagName.Replace('-', '_');
        string value = flag.Groups["value"].Value.Trim('\'');
        return name switch
        {
            "column" => value.Length > 0 ? $"'{value}'" : "the column",
            "skip_unreadable" or "multiline" or "no_header" => $"{name} := true",
            _ when !Settings.Contains(name) => flag.Value,
            _ when value.Length == 0 => name,
            "skip" => $"{name} := {value}",
            _ => $"{name} := '{value}'",
        };
    }

    private SpilledRows TooLarge() =>
        throw new InvalidOperationException(
            $"'{source}' does not fit the buffer limit. Raise DP_QUANTILES_BUFFER_LIMIT, "
                + "or use `dpq quantiles`, which reads a file of any size."
        );

    [GeneratedRegex(
        """
            --(?<name>[a-z][a-z-]*)
            (\ (?<value>'.'|([0-9]+|point|comma|zero|missing|number|fraction
                |date|timestamp|duration|excel|tab|spaces)\b))?
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Flag();
}
