using System.Data.Common;
using System.Net.Sockets;
using Dapper;

namespace DpSqlQuantiles.Dialects;

/// <summary>Asks PostgreSQL, on a second connection, what the process that serves the first is doing.</summary>
/// <param name="first">The connection to copy.</param>
internal sealed class PostgresActivity(ICloneable first)
{
    private const int SecondsForAnAnswer = 10;

    /// <summary>Behind a load balancer, a second connection may reach another server. This shows that.</summary>
    private const string ServerId = "CAST(EXTRACT(epoch FROM pg_postmaster_start_time()) AS float8)";

    /// <summary>NULL where the server cannot say: it is another one, or it hides what its processes do.</summary>
    private const string IsWorking = $"""
        SELECT CASE
            WHEN {ServerId} <> @server THEN NULL
            WHEN pid IS NULL OR state LIKE 'idle%' OR wait_event_type = 'Client' THEN false
            WHEN state = 'active' THEN true
        END
        FROM (SELECT) AS one LEFT JOIN pg_stat_activity ON pid = @process
        """;

    private Backend? backend;

    /// <summary>Call it within the transaction, since a pooler may give each transaction another process.</summary>
    public async Task IdentifyAsync(Session session)
    {
        (int, double)[] found = await session.QueryAsync<(int, double)>($"SELECT pg_backend_pid(), {ServerId}");
        (int process, double server) = found.Single();
        backend = new Backend(process, server);
    }

    public async Task<ServerState> AskAsync()
    {
        if (backend is not (int process, double server))
        {
            // The statement that identifies the process takes no time, so its reply is lost.
            return ServerState.Stalled;
        }

        bool isOpen = false;
        try
        {
            await using DbConnection second = (DbConnection)first.Clone();
            await second.OpenAsync();
            isOpen = true;
            object given = new { process, server };
            return await second.ExecuteScalarAsync<bool?>(IsWorking, given, commandTimeout: SecondsForAnAnswer) switch
            {
                true => ServerState.Working,
                false => ServerState.Stalled,
                null => ServerState.Unknown,
            };
        }
        catch (Exception error)
        {
            return !isOpen && IsOutOfReach(error) ? ServerState.Stalled : ServerState.Unknown;
        }
    }

    /// <summary>A refusal is an answer, and waiting for the driver's own pool says nothing about the server.</summary>
    private static bool IsOutOfReach(Exception error) =>
        (error.InnerException ?? error) switch
        {
            TimeoutException => !error.Message.Contains("pool", StringComparison.OrdinalIgnoreCase),
            SocketException socket => socket.SocketErrorCode != SocketError.ConnectionRefused,
            _ => false,
        };

    private sealed record Backend(int Process, double Server);
}
