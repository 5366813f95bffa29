using Apache.Arrow;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;

namespace DpSqlQuantiles.Tests.Files;

/// <summary>Values whose meaning is not in their digits alone.</summary>
public sealed partial class FileTests
{
    [Theory]
    [InlineData(TimeUnit.Second, "300", "seconds")]
    [InlineData(TimeUnit.Millisecond, "300_000", "milliseconds")]
    [InlineData(TimeUnit.Microsecond, "300_000_000", "microseconds")]
    [InlineData(TimeUnit.Nanosecond, "300_000_000_000", "nanoseconds")]
    public void ADurationHasTheUnitOfItsArrowSchema(TimeUnit unit, string fiveMinutes, string name)
    {
        Schema schema = new(
            [new Field("region", StringType.Default, true), new Field("pay", DurationType.FromTimeUnit(unit), true)],
            metadata: null
        );
        using MemoryStream message = new();
        using ArrowStreamWriter writer = new(message, schema);
        writer.WriteStart();
        string metadata = $", KV_METADATA {{'ARROW:schema': '{Convert.ToBase64String(message.ToArray())}'}}";
        string columns = $"'a' AS region, if(range % 3 = 0, {fiveMinutes}, NULL)::BIGINT AS pay";
        string path = Parquet("a.data", columns, settings: metadata);

        Assert.Equal("a,0.5,0:05:00\n", Rows(Median(path, "--type", "duration", "--where", "pay < 0:06:00")));
        Assert.Contains($"read as numbers of {name}", Median(path).Succeeded().Error);
        scratch.Write("b.data", "region,pay\nb,1:00:00\n");
        Assert.Equal("a,0.5,0:05:00\n", Rows(Median(scratch.PathOf("*.data"), "--type", "duration")));
    }

    [Fact]
    public void ADurationWithNoUnitIsSaidToBeSeconds()
    {
        string[] paths =
        [
            Parquet("a.parquet", "'a' AS region, 300::BIGINT AS pay"),
            scratch.Write("a.csv", Text("region,pay\n", "a,300\n")),
            scratch.Write("a.json", Text("", """{"region": "a", "pay": 300}""")),
        ];
        foreach (Outcome outcome in paths.Select(path => Median(path, "--type", "duration")))
        {
            Assert.Equal("a,0.5,0:05:00\n", Rows(outcome));
            Assert.Contains("read as seconds", outcome.Error);
        }
    }

    [Fact]
    public void ADecimalThatDuckDbWouldMisreadIsRefused()
    {
        string path = Parquet("a.parquet", "'a' AS region, 20::DECIMAL(38, 2) AS pay, 7 AS other");
        Assert.Equal("a,0.5,20\n", Rows(Median(path)));

        // The footer gives the scale and then the precision, each as a field of type 5 with twice its value.
        byte[] file = File.ReadAllBytes(path);
        byte[] digits = [0x15, 2 * 2, 0x15, 2 * 38];
        for (int at = file.AsSpan().IndexOf(digits); at >= 0; at = file.AsSpan().IndexOf(digits))
        {
            file[at + digits.Length - 1] = 2 * 40;
        }

        File.WriteAllBytes(path, file);
        Median(path).Failed(1, "'pay'", "more than 38 digits");
        Programs.Dpq("quantiles", path, "--column", "other", "--quantiles", "0.5", "--epsilon", "5").Succeeded();
    }

    [Theory]
    [InlineData(">960", "960")]
    [InlineData("> 1 200", "1200")]
    [InlineData(">=$960", "960")]
    [InlineData("≥960", "960")]
    [InlineData("90+", "90")]
    [InlineData("<0.5", "0.5")]
    [InlineData("<=-3", "-3")]
    [InlineData(">2:00:00", "2:00:00", "--type", "duration")]
    [InlineData(">960", "960", "--where", "pay > 960")]
    [InlineData("<0.5", "0.5", "--where", "pay < 0.5")]
    public void ACensoredValueCountsAtItsLimit(string cell, string median, params string[] flags)
    {
        Outcome outcome = Median(scratch.Write("pay.csv", Text("region,pay\n", $"a,{cell}\n")), flags);
        Assert.Equal($"a,0.5,{median}\n", Rows(outcome));
        Assert.Contains($"{Copies} rows counted at the limit", outcome.Error);
    }
}
