using DpAggregate.Privacy.Sampling;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.People;

namespace DpSqlQuantiles.Remote;

/// <summary>Lets the runner, tests and benchmarks follow a query.</summary>
internal sealed record ScanHooks
{
    /// <summary>Gets each statement of the remote path that reads the rows.</summary>
    public Action<Statement> BeforeScan { get; init; } = _ => { };

    /// <summary>Gets the number of rows that a scan returned.</summary>
    public Action<long> AfterScan { get; init; } = _ => { };

    /// <summary>
    /// Gets a column's name and what the limits on people cost it. That takes a server one more scan.
    /// </summary>
    public Action<string, LeftOut>? AfterLimits { get; init; }

    /// <summary>Takes the remote path even for a local table that would fit in memory.</summary>
    public bool AlwaysRemote { get; init; }

    /// <summary>How long a server may neither reply nor be seen to work, before it counts as stalled.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>Makes each group's bits in a test. Null, and so the system's generator, everywhere else.</summary>
    public Func<RandomBits>? TestBits { get; init; }

    /// <summary>Noise that is independent of every other group's.</summary>
    public Noise NoiseForAGroup() => TestBits is null ? Noise.FromSystem() : new Noise(TestBits());
}
