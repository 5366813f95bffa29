namespace DpSqlQuantiles;

/// <summary>The ledger refused, and nothing was charged or changed.</summary>
/// <param name="message">Why, and what to do.</param>
public sealed class LedgerException(string message) : InvalidOperationException(message);
