using System.Data.SqlTypes;
using System.Text.Json;
using CsCheck;
using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Requests;
using DpSqlQuantiles.Cli.Checks;
using DpSqlQuantiles.Tests.Sketches;

namespace DpSqlQuantiles.Tests.SqlServer;

/// <summary>The real .NET Framework assembly, under Mono.</summary>
public sealed class MonoTests
{
    public static TheoryData<string> Aggregates => [.. ClrAssembly.Aggregates.Select(type => type.FullName)];

    [Fact]
    public void TheAssemblyIsVerifiable()
    {
        string peverify = Programs.Need("peverify", "Mono");
        using Scratch scratch = new();
        Programs.Run(peverify, scratch.Write("DpAggregate.dll", ClrAssembly.Bytes)).Succeeded();

        // The same assembly, with a method that returns a number where it promises a string.
        using Mono.Cecil.ModuleDefinition module = ClrAssembly.Read();
        module.GetType("DpAggregate.QuantilePlan").Methods.Single(method => method.Name == "get_MinRows").ReturnType =
            module.TypeSystem.String;
        module.Write(scratch.PathOf("Broken.dll"));
        Assert.NotEqual(0, Programs.Run(peverify, scratch.PathOf("Broken.dll")).Code);
    }

    [Theory]
    [MemberData(nameof(Aggregates))]
    public void EachAggregateSurvivesTheLifecycle(string type) =>
        Assert.Contains("ok: states that disagree", Drive("lifecycle", type));

    [Fact]
    public void TensOfMillionsOfRowsWorkAndTwoGigabytesAreRefused() => Assert.Contains("ok: past 2 GB", Drive("large"));

    [Fact]
    public void TextThatMayHaveBeenCutIsRefusedAndLongTextStillWorks() =>
        Assert.Contains("ok: ids that differ only after 4,000 characters", Drive("widths"));

    [Fact]
    public void KeysAreReadFromJsonAndPeopleAndWeightsSurviveMerging() =>
        Assert.Contains("ok: a NULL weight counts as 0", Drive("tables"));

    [Fact]
    public void ATailThatIsOutOfReachIsNullInEveryKindOfResult()
    {
        string[] lines = Drive("tails").TrimEnd().Split('\n');
        IEnumerable<JsonElement>[] estimates =
        [
            JsonElement.Parse(lines[0]).EnumerateArray(),
            JsonElement.Parse(lines[1]).EnumerateArray(),
            JsonElement.Parse(lines[2]).GetProperty("estimates").EnumerateArray(),
            JsonElement.Parse(lines[3]).EnumerateArray().Select(each => each.GetProperty("estimate")),
        ];

        // The noise decides whether 150 rows reach p90 and p95. They always reach the median, and never p99.
        Assert.All(estimates.Select(list => list.Select(each => each.ValueKind).ToArray()), kinds =>
            Assert.True(kinds is [JsonValueKind.Number, _, _, JsonValueKind.Null], string.Join('\n', lines))
        );
        Assert.Equal(SqlDouble.Null.ToString(), lines[4]);
    }

    /// <summary>Each line that Mono prints holds a release, and what each reader makes of its sketches.</summary>
    [Fact]
    public void TheSameBitsGiveTheSameSketchesAndTheSameReadingsInBothBuilds()
    {
        string[] shapes = ["smooth", "pay scale", "40% zeros", "latitudes", "tiny", "odd tie", "ten years"];
        double[][] columns = [.. shapes.Select(shape => Synthetic.Column(shape, 3000))];
        using Scratch scratch = new();
        IEnumerable<string> lines = columns.Select(values =>
            string.Join('|', values.Select(BitConverter.DoubleToInt64Bits))
        );
        string[] answers = Drive("sketches", scratch.Write("columns", string.Join('\n', lines))).TrimEnd().Split('\n');
        Assert.Equal(columns.Length, answers.Length);
        foreach ((double[] values, JsonElement mono) in columns.Zip(answers.Select(line => JsonElement.Parse(line))))
        {
            IReadOnlyList<SketchCell> cells = Sketches.Tables.Release(new(1, ""), 1, values[..300], values[300..]);
            Sketch total = cells.Total();
            Assert.Equal(
                cells.Select(cell => cell.Sketch.ToJson()),
                mono[0].EnumerateArray().Select(cell => Sketch.Parse(cell.GetProperty("sketch").GetRawText()).ToJson())
            );
            Assert.Equal(total.ToJson(), Sketch.Parse(mono[1].GetRawText()).ToJson());
            Assert.Equal(
                [.. total.Quantiles("quartiles"), total.Count(), total.Share(values[0])],
                mono[2].EnumerateArray().Append(mono[3]).Append(mono[4]).Select(SketchChecks.EstimateIn)
            );
        }
    }

    [Fact]
    public void StoredSketchesAreReadExactlyAndDamagedOnesAreRefused() =>
        Assert.Contains("ok: damage", Drive("stored", Repository.PathOf("tests/fixtures/sketches-format-1.jsonl")));

    [Theory]
    [InlineData(12_000, "slice")]
    [InlineData(400, "joint")]
    public void TheSameBitsGiveTheSameEstimatesInBothBuilds(int mostRows, string mechanismThatMustRun)
    {
        Gen<string> options = Property.Pick(
            "",
            "delta=0",
            $"mechanism={mechanismThatMustRun}",
            "mechanism=slice_paper, neighbors=substitute",
            "mechanism=recursive_zcdp",
            "lower=-3.5, upper=700, step=0.1",
            "mechanism=histogram, lower=-10, upper=10, bins=40"
        );
        (QuantileReport Report, JsonElement Mono)[] answers = InBothBuilds(mostRows, options, intervals: false);
        Assert.All(answers, answer =>
        {
            Assert.Equal(answer.Report.Mechanism, answer.Mono.GetProperty("mechanism").GetString());
            Assert.Equal(answer.Report.Estimates, answer.Mono.GetProperty("estimates").Deserialize<double[]>());
        });
        Assert.Contains(answers, answer => answer.Report.Mechanism == mechanismThatMustRun);
    }

    [Theory]
    [InlineData(5000)]
    [InlineData(400)]
    public void TheSameBitsGiveTheSameIntervalsAsJsonInTheOrderAsked(int mostRows)
    {
        Gen<string> options = Property.Pick("", "delta=0", "confidence=0.8, lower=-3.5", "population=true");
        (QuantileReport Report, JsonElement Mono)[] answers = InBothBuilds(mostRows, options, intervals: true);
        Assert.All(answers, answer =>
        {
            (QuantileReport report, JsonElement mono) = answer;
            IEnumerable<Dictionary<string, double?>> expected = report.Intervals!.Select(
                (interval, index) =>
                    new Dictionary<string, double?>
                    {
                        ["quantile"] = report.Quantiles[index],
                        ["estimate"] = report.Estimates[index],
                        ["low"] = interval.Low,
                        ["high"] = interval.High,
                    }
            );
            Assert.Equal(expected, mono.Deserialize<Dictionary<string, double?>[]>());
        });

        QuantileInterval[] all = [.. answers.SelectMany(answer => answer.Report.Intervals!)];
        Assert.Contains(all, interval => interval is { Low: not null, High: not null });
        Assert.Contains(all, interval => interval.Low is null);
        Assert.Contains(all, interval => interval.High is null);
    }

    /// <summary>The calls that were answered. Both builds must withhold the same ones.</summary>
    private static (QuantileReport, JsonElement)[] InBothBuilds(int mostRows, Gen<string> anyOptions, bool intervals)
    {
        List<string> calls = [];
        List<QuantileReport?> reports = [];

        // Mono takes seconds for a joint draw of many quantiles from thousands of rows.
        string many = mostRows < 1000 ? "percentiles" : string.Join(',', Synthetic.Evenly(15).Select(Text.Of));
        Gen<string> anyQuantiles = Property.Pick("0.5", "1,25%,0,0.25", "deciles", many);
        Gen.Select(Property.Column(mostRows), anyQuantiles, anyOptions)
            .Holds(50, input =>
            {
                // SQL Server's float has no infinities.
                (double[] column, string quantiles, string options) = input;
                double[] values = [1, .. column.Where(double.IsFinite)];
                calls.Add($"{quantiles}|{options}|{string.Join('|', values.Select(BitConverter.DoubleToInt64Bits))}");
                Request request = new(QuantileList.Parse(quantiles), 1, options, intervals: intervals);
                reports.Add(new Estimator(request).Run(new SortedArray(values), SeededBits.Noise(1)));
            });

        using Scratch scratch = new();
        string output = Drive(intervals ? "intervals" : "reports", scratch.Write("calls", string.Join('\n', calls)));
        JsonElement[] answers = [.. output.TrimEnd().Split('\n').Select(line => JsonElement.Parse(line))];
        Assert.Equal(
            reports.Select(report => report is null),
            answers.Select(answer => answer.ValueKind == JsonValueKind.Null)
        );
        return [.. reports.OfType<QuantileReport>().Zip(answers.Where(each => each.ValueKind != JsonValueKind.Null))];
    }

    private static string Drive(params string[] args) =>
        Programs.Run(Programs.Need("mono", "Mono"), [ClrAssembly.Driver, .. args]).Succeeded().Output;
}
