using DpAggregate.Requests;
using DpSqlQuantiles.Files.Cells;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files.Rows;

/// <summary>One column of values, on its way from cells to a store.</summary>
/// <param name="name">The column's name.</param>
/// <param name="missing">Codes that stand for no value.</param>
/// <param name="store">Where its rows go.</param>
/// <param name="reading">The flags for files.</param>
/// <param name="findings">What the owner is told.</param>
internal sealed class ValueColumn(string name, string[] missing, RowStore store, ReadOptions reading, Findings findings)
{
    public string Name => name;

    public RowStore Store => store;

    public ValueParser Reader { get; } = new(name, missing, reading, findings);

    public DecimalVote Vote { get; } = new();

    /// <summary>Refuses a column that was mostly unreadable, and settles its decimal mark.</summary>
    public void Finish()
    {
        if (!reading.SkipUnreadable)
        {
            findings.CheckReadable(name, Reader.Readable, Reader.Advice);
        }

        // A code such as 9999 may be spelt 9,999, which is known only now.
        ValueKind kind = reading.Kind;
        double[] codes = [.. missing.Select(code => Literal.ValueOf(code, kind)).OfType<double>()];
        store.Settle(Vote.Verdict(findings), codes);
    }
}
