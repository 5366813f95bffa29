using DpSqlQuantiles.Columns;

namespace DpSqlQuantiles.Scans;

/// <summary>The buckets of the first scan. They decide how long a query takes, and never its result.</summary>
/// <param name="Fineness">Buckets for each factor of e. Buckets on a logarithmic scale need no bounds.</param>
/// <param name="Even">A stretch that is cut into pieces of equal width instead.</param>
internal sealed record FirstBuckets(int Fineness, AskedRange? Even = null)
{
    /// <summary>With groups they are coarse, since each group has its own.</summary>
    public static FirstBuckets Logarithmic(bool hasKeys) => new(hasKeys ? 1 : 1024);

    /// <summary>The buckets for values of which most lie between these two.</summary>
    public FirstBuckets For(double low, double high)
    {
        bool oneSign = low > 0 || high < 0;
        bool isCoarse = oneSign && Math.Abs(Math.Log(high / low)) * Fineness < ScanRound.MostPieces / 4;
        bool canSplit = high - low >= ScanRound.NarrowestSplit;
        AskedRange even = new(new ValueSpan(low, high, 0), ScanRound.MostPieces);
        return isCoarse && canSplit ? this with { Even = even } : this;
    }
}
