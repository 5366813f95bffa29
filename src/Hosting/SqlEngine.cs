namespace DpSqlQuantiles;

/// <summary>The database engines whose SQL this library writes.</summary>
public enum SqlEngine
{
    /// <summary>DuckDB.</summary>
    DuckDb,

    /// <summary>PostgreSQL 14 or later.</summary>
    Postgres,

    /// <summary>SQL Server 2017 or later, or Azure SQL.</summary>
    SqlServer,
}
