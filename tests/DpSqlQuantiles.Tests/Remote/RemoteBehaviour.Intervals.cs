using CsCheck;
using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpSqlQuantiles.Remote;

namespace DpSqlQuantiles.Tests.Remote;

public abstract partial class RemoteBehaviour
{
    [Fact]
    public void TheSameBitsGiveTheIntervalsOfASortedArray() =>
        Gen.Select(
                Property.Column(40_000),
                Property.Pick(1, 3, 120),
                Property.Pick("0.5", "0.9,0.1", "deciles"),
                Property.Pick("", "delta=0, lower=-2, upper=3.5", "confidence=0.999, population=true")
            )
            .Holds(12, input =>
            {
                (double[] values, int groups, string quantiles, string options) = input;
                (string? Group, double? Value)[] rows =
                [
                    .. values.Select((value, row) => ($"g{row % groups:000}", Storable(value))),
                ];
                Load(rows);
                Estimator estimator = new(new Request(QuantileList.Parse(quantiles), 1, options, intervals: true));
                IEnumerable<QuantileReport?> expected = rows.GroupBy(row => row.Group, row => row.Value ?? double.NaN)
                    .Select(group => estimator.Run(new SortedArray(group), new Noise(new SeededBits(1))));
                QuantileQuery query = new("t", "x", quantiles, 1)
                {
                    By = ["g"],
                    Options = options,
                    Intervals = true,
                };
                Assert.Equal(
                    expected.OfType<QuantileReport>().Select(report => Ends(report.Intervals!)),
                    Run(query).Groups.Select(group => Ends(group.Intervals!))
                );
            });

    /// <summary>The sampling error of such groups puts the edges far outside the windows of the estimates.</summary>
    [Fact]
    public void TheEdgesOfAllGroupsAreCountedInOneScan()
    {
        Load(Synthetic.Column("smooth", 200_000).Select((value, row) => ((string?)$"{row % 2}", (double?)value)));
        Assert.Equal(Scans("") + 1, Scans("confidence=0.9999, population=true"));

        int Scans(string options)
        {
            List<long> returned = [];
            QuantileQuery query = new("t", "x", "quartiles", 10)
            {
                By = ["g"],
                Options = options,
                Intervals = options.Length > 0,
            };
            Run(query, new ScanHooks { AfterScan = returned.Add, TestBits = () => new SeededBits(1) });
            return returned.Count;
        }
    }

    private static (double?, double?)[] Ends(IEnumerable<QuantileInterval> intervals) =>
        [.. intervals.Select(interval => (interval.Low, interval.High))];
}
