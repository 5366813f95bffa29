using System.Data.Common;

namespace DpSqlQuantiles.Dialects;

/// <summary>Lends a connection for one piece of work: the caller's own, or one that it opens and closes.</summary>
internal sealed class ConnectionLender
{
    private readonly Func<CancellationToken, Task<DbConnection>> open;
    private readonly bool closes;

    private ConnectionLender(Func<CancellationToken, Task<DbConnection>> open, bool closes) =>
        (this.open, this.closes) = (open, closes);

    public static ConnectionLender Of(DbConnection connection)
    {
        ArgumentNullException.ThrowIfNull(connection);
        return new ConnectionLender(_ => Task.FromResult(connection), closes: false);
    }

    public static ConnectionLender Of(Func<CancellationToken, Task<DbConnection>> open)
    {
        ArgumentNullException.ThrowIfNull(open);
        return new ConnectionLender(open, closes: true);
    }

    public async Task<T> UseAsync<T>(Func<DbConnection, Task<T>> work, CancellationToken cancellation)
    {
        DbConnection connection = await open(cancellation);
        await using DbConnection? own = closes ? connection : null;
        return await work(connection);
    }
}
