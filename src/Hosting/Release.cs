namespace DpSqlQuantiles;

/// <summary>A result that is stored in the ledger and paid for.</summary>
public sealed class Release
{
    internal Release(QuantileResult result, bool isNew) => (Result, IsNew) = (result, isNew);

    /// <summary>The estimates.</summary>
    public QuantileResult Result { get; }

    /// <summary>Whether this call made and charged it. If not, it was stored earlier and cost nothing now.</summary>
    public bool IsNew { get; }
}
