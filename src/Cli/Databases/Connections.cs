using System.CommandLine;
using System.Data.Common;
using DuckDB.NET.Data;
using Microsoft.Data.SqlClient;
using Npgsql;

namespace DpSqlQuantiles.Cli.Databases;

/// <summary>Opens the user's engine. A connection string holds secrets, so no message repeats any of it.</summary>
internal static class Connections
{
    public const string Variable = "DPQ_CONNECTION";

    public static Option<string> Flag() =>
        new("--connection")
        {
            Description =
                $"A connection string. The default is the environment variable {Variable}, "
                + "which keeps it out of process lists.",
        };

    public static async Task<DbConnection> OpenAsync(
        SqlEngine engine,
        string? flag,
        Action<string> step,
        CancellationToken cancellation
    )
    {
        string text = flag ?? Environment.GetEnvironmentVariable(Variable) ?? "";
        if (text.Length == 0)
        {
            throw new UsageException(
                $"give a connection string with --connection, or in the environment variable {Variable}."
            );
        }

        DbConnection? connection = null;
        try
        {
            if (engine == SqlEngine.DuckDb)
            {
                return await OpenDuckDbAsync(text, step, cancellation);
            }

            connection = ToServer(engine, text);
            await connection.OpenAsync(cancellation);
            return connection;
        }
        catch (Exception error)
            when (error is not (OperationCanceledException or FileNotFoundException or InvalidDataException))
        {
            connection?.Dispose();
            if (connection is null && error is not DbException)
            {
                throw new UsageException($"the connection string is not valid. Write it like '{Example(engine)}'.");
            }

            bool refusedCertificate = engine == SqlEngine.SqlServer && SqlServerCertificate.WasRefused(error);
            string cause = refusedCertificate ? SqlServerCertificate.Advice : Hide(error.Message, text);
            throw new IOException($"could not connect: {cause}");
        }
    }

    private static DbConnection ToServer(SqlEngine engine, string text)
    {
        // With spaces for semicolons, as psql has them, the password would be looked up as part of the host's name.
        string? host =
            engine == SqlEngine.Postgres
                ? new NpgsqlConnectionStringBuilder(text).Host
                : new SqlConnectionStringBuilder(text).DataSource;
        if (host is null || host.Contains('='))
        {
            throw new FormatException();
        }

        return engine == SqlEngine.Postgres ? new NpgsqlConnection(WithKeepAlive(text)) : new SqlConnection(text);
    }

    /// <summary>
    /// TCP's keepalive finds a dead network, and keeps a firewall from dropping a connection that is silent during a
    /// long scan. SQL Server's driver turns it on by itself.
    /// </summary>
    private static string WithKeepAlive(string text)
    {
        NpgsqlConnectionStringBuilder settings = new(text);
        if (!text.Contains("keep", StringComparison.OrdinalIgnoreCase))
        {
            (settings.TcpKeepAliveTime, settings.TcpKeepAliveInterval) = (30, 10);
        }

        return settings.ConnectionString;
    }

    /// <summary>Opens a file to read. A path alone will do.</summary>
    private static Task<DuckDBConnection> OpenDuckDbAsync(
        string text,
        Action<string> step,
        CancellationToken cancellation
    )
    {
        DuckDBConnectionStringBuilder settings = text.Contains('=')
            ? new() { ConnectionString = text }
            : new() { DataSource = text };
        if (!settings.DataSource.StartsWith(":memory:", StringComparison.Ordinal))
        {
            settings["access_mode"] = File.Exists(settings.DataSource)
                ? "READ_ONLY"
                : throw new FileNotFoundException("the database file in the connection string does not exist.");
        }

        return DuckDbFile.OpenAsync(settings.ConnectionString, step, cancellation);
    }

    private static string Example(SqlEngine engine) =>
        engine switch
        {
            SqlEngine.Postgres => "Host=HOST;Database=NAME;Username=USER;Password=SECRET",
            SqlEngine.SqlServer => "Server=HOST;Database=NAME;User ID=USER;Password=SECRET",
            _ => "Data Source=people.duckdb",
        };

    /// <summary>
    /// Drivers name the host, the user or the database in their errors. Values too short to be secrets would garble the
    /// rest.
    /// </summary>
    private static string Hide(string message, string connectionString)
    {
        DbConnectionStringBuilder settings = connectionString.Contains('=')
            ? new() { ConnectionString = connectionString }
            : new() { ["path"] = connectionString };
        return settings
            .Values.Cast<object>()
            .Select(value => $"{value}")
            .Where(value => value.Length > 2)
            .OrderByDescending(value => value.Length)
            .Aggregate(message, (text, value) => text.Replace(value, "***", StringComparison.Ordinal));
    }
}
