using DpAggregate.Sampling;

namespace DpSqlQuantiles.Remote;

/// <summary>Lets the progress display, tests and benchmarks follow the scans.</summary>
internal sealed class ScanHooks
{
    /// <summary>Gets each statement that reads the rows.</summary>
    public Action<string> BeforeScan { get; init; } = _ => { };

    /// <summary>Gets the number of rows that a scan returned.</summary>
    public Action<long> AfterScan { get; init; } = _ => { };

    /// <summary>Makes each group's bits in a test. Null, and so the system's generator, everywhere else.</summary>
    public Func<RandomBits>? TestBits { get; init; }
}
