using System.Globalization;
using DpSqlQuantiles.Ledger;

namespace DpSqlQuantiles;

/// <summary>What a ledger knows of a release, apart from its estimates.</summary>
public sealed class ReleaseEntry
{
    private readonly ReleaseRow row;

    internal ReleaseEntry(ReleaseRow row) => this.row = row;

    /// <summary>The release's name.</summary>
    public string Name => row.Name;

    /// <summary>The budget that it was charged to.</summary>
    public string Budget => row.Budget;

    /// <summary>The ε of the release alone.</summary>
    public double Epsilon => Amount.Parse(row.Epsilon).ToDouble();

    /// <summary>The δ of the release alone.</summary>
    public double Delta => Amount.Parse(row.Delta).ToDouble();

    /// <summary>What it was asked, as a JSON object.</summary>
    public string Arguments => row.Arguments;

    /// <summary>The version of this library that made it. Null if the ledger had format 1 or 2 then.</summary>
    public string? ToolVersion => row.ToolVersion;

    /// <summary>When it was stored, to the second.</summary>
    public DateTimeOffset ReleasedAt => DateTimeOffset.Parse(row.ReleasedAt, CultureInfo.InvariantCulture);
}
