using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>The histogram's bins. MechanismAudit has its noise.</summary>
public sealed class HistogramDefinition
{
    [Theory]
    [InlineData(-9, -1)]
    [InlineData(2, 10)]
    public void EveryRowIsInExactlyOneBinOfEqualWidth(int lower, int upper)
    {
        Domain domain = new Request(
            QuantileList.Single(0.5),
            1,
            FormattableString.Invariant($"lower={lower}, upper={upper}")
        ).Domain;
        long[] inner = [.. Enumerable.Range(1, 3).Select(bin => domain.Line.CellOf(lower + (2 * bin)))];
        long[] edges = new Histogram([0.5], 4, Rate.AtMost(1), domain).Start(0, new FixedNoise(0)).Edges;
        Assert.Equal([domain.Line.FirstCell, .. inner, domain.Line.LastCell + 1], edges);
    }
}
