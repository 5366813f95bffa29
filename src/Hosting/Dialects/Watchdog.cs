using System.Data.Common;
using System.Diagnostics;

namespace DpSqlQuantiles.Dialects;

/// <summary>What a second connection finds out about a statement whose reply has not come.</summary>
internal enum ServerState
{
    /// <summary>The server is running the statement.</summary>
    Working,

    /// <summary>The server cannot be reached, or is itself waiting for us.</summary>
    Stalled,

    /// <summary>The server is there but cannot say, as when it has no connection to spare.</summary>
    Unknown,
}

/// <summary>
/// Tells a dead connection from a long scan. Both are silent, so no time limit can. While a reply is awaited, this asks
/// the server at intervals whether it is still working on it. TCP's keepalive is not enough: a proxy or a frozen
/// server's kernel answers that.
/// </summary>
/// <param name="ask">Asks the server on another connection. It never throws.</param>
/// <param name="patience">How long the server may give no sign of work.</param>
/// <param name="cancellation">The caller's own token.</param>
internal sealed class Watchdog(Func<Task<ServerState>> ask, TimeSpan patience, CancellationToken cancellation)
    : IDisposable
{
    private const int QuestionsWithinPatience = 6;

    /// <summary>One bad answer proves nothing, since the reply may be on its way.</summary>
    private const int BadAnswersNeeded = 2;

    private readonly CancellationTokenSource stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);

    /// <summary>The token for every watched call, through which a stalled one is ended.</summary>
    public CancellationToken Token => stop.Token;

    /// <exception cref="DbException">The connection has stalled.</exception>
    public async Task<T> WatchAsync<T>(Task<T> reply)
    {
        Stopwatch sinceWork = Stopwatch.StartNew();
        int badAnswers = 0;
        while (!await EndsWithinAsync(reply, patience / QuestionsWithinPatience))
        {
            Task<ServerState> answer = Task.Run(ask);
            if (await Task.WhenAny(reply, answer) == reply)
            {
                break;
            }

            if (await answer == ServerState.Working)
            {
                sinceWork.Restart();
                badAnswers = 0;
            }
            else if (
                await answer == ServerState.Stalled
                && ++badAnswers >= BadAnswersNeeded
                && sinceWork.Elapsed >= patience
            )
            {
                await stop.CancelAsync();
                await EndsWithinAsync(reply, Timeout.InfiniteTimeSpan);
                throw new StalledException(sinceWork.Elapsed);
            }
        }

        return await reply;
    }

    public void Dispose() => stop.Dispose();

    private static async Task<bool> EndsWithinAsync(Task task, TimeSpan time)
    {
        await task.WaitAsync(time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return task.IsCompleted;
    }

    /// <summary>Callers catch it as they do any other error of a database.</summary>
    private sealed class StalledException(TimeSpan silence)
        : DbException(
            $"the connection to the server has stalled: for {silence.TotalSeconds:0} s nothing came, and the server "
                + "gave no sign of working on the query. Nothing was shown or charged. Check the server and the "
                + "network, and run it again."
        )
    {
        public override bool IsTransient => true;
    }
}
