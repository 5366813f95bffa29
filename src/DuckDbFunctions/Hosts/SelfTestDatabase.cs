using DuckDbFunctions.Native;

namespace DuckDbFunctions.Hosts;

/// <summary>An empty database for the checks at load time. It runs every query on the calling thread.</summary>
internal sealed unsafe class SelfTestDatabase : IDisposable
{
    private readonly nint database;

    public SelfTestDatabase()
    {
        nint config;
        nint opened;
        Api.Check(ConnectionApi.CreateConfig(&config), "configure a database in memory");
        int state = Set(config, "threads", "1") | Set(config, "enable_external_access", "false");
        state |= ConnectionApi.OpenExt(null, &opened, config, null);
        ConnectionApi.DestroyConfig(&config);
        Api.Check(state, "open a database in memory");
        database = opened;

        nint connection;
        Api.Check(ConnectionApi.Connect(database, &connection), "open a connection");
        Connection = connection;
    }

    public nint Connection { get; }

    /// <summary>Whether the statement ran without an error.</summary>
    public bool TryRun(string sql)
    {
        fixed (byte* text = Api.Utf8(sql))
        {
            return ConnectionApi.Query(Connection, text, null) == 0;
        }
    }

    public void Dispose()
    {
        nint connection = Connection;
        nint opened = database;
        ConnectionApi.Disconnect(&connection);
        ConnectionApi.Close(&opened);
    }

    private static int Set(nint config, string name, string value)
    {
        fixed (byte* nameText = Api.Utf8(name))
        fixed (byte* valueText = Api.Utf8(value))
        {
            return ConnectionApi.SetConfig(config, nameText, valueText);
        }
    }
}
