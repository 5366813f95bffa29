using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace DpSqlQuantiles.Tests.Support;

/// <summary>Passes connections on to a test's own server, until it is told to stall or cut them.</summary>
internal sealed class Proxy : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, port: 0);
    private readonly ConcurrentQueue<TcpClient> sockets = new();
    private volatile int accepted;

    /// <summary>Connections are numbered from 1. Those up to this number pass nothing on.</summary>
    private volatile int lastStalled;

    public Proxy(string host, int port)
    {
        listener.Start();
        _ = Task.Run(() => AcceptAsync(host, port));
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    /// <summary>The present connections stay open and go silent. New ones work.</summary>
    public void StallOpenConnections() => lastStalled = accepted;

    /// <summary>New connections are accepted and stay silent too, as with a frozen server.</summary>
    public void StallEverything() => lastStalled = int.MaxValue;

    public void Cut()
    {
        while (sockets.TryDequeue(out TcpClient? socket))
        {
            socket.Dispose();
        }
    }

    public void Dispose()
    {
        listener.Dispose();
        Cut();
    }

    /// <summary>It ends with an exception that nobody awaits, when the listener is closed.</summary>
    private async Task AcceptAsync(string host, int port)
    {
        while (true)
        {
            TcpClient client = await listener.AcceptTcpClientAsync();
            TcpClient server = new(host, port) { NoDelay = true };
            client.NoDelay = true;
            sockets.Enqueue(client);
            sockets.Enqueue(server);
            int number = ++accepted;
            _ = PassOnAsync(client, server, number);
            _ = PassOnAsync(server, client, number);
        }
    }

    private async Task PassOnAsync(TcpClient from, TcpClient to, int number)
    {
        byte[] buffer = new byte[1 << 16];
        while (true)
        {
            int count = await from.GetStream().ReadAsync(buffer);
            if (number <= lastStalled)
            {
                return;
            }

            if (count == 0)
            {
                to.Dispose();
                return;
            }

            await to.GetStream().WriteAsync(buffer.AsMemory(0, count));
        }
    }
}
