using System.Text.Json;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Support;

/// <summary>Embedded databases with the functions registered.</summary>
internal static class Duck
{
    /// <summary>The run on DuckDB 2 leaves out a test with this trait. Its value says why.</summary>
    public const string Version = "DuckDB";
    public const string OnlyOne = "1";
    public const string InAnotherProcess = "other process";

    /// <summary>Whether .ci/on-duckdb-2 started this process.</summary>
    public static bool IsTwo => Environment.GetEnvironmentVariable("DPQ_ON_DUCKDB_2") == "1";

    /// <summary>The native extension's path; the test is skipped if it is not built.</summary>
    public static string Extension
    {
        get
        {
            string path = Repository.PathOf("artifacts/extension/dp_quantiles.duckdb_extension");
            Assert.SkipUnless(
                File.Exists(path),
                "The extension is not built: "
                    + "dotnet publish src/DuckDbFunctions -c Release -r RID -o artifacts/extension"
            );
            return path;
        }
    }

    public static DuckDBConnection Open(string source = ":memory:")
    {
        DuckDBConnection db = new($"Data Source={source}");
        db.Open();
        db.RegisterDpQuantiles();
        return db;
    }

    public static DuckDBConnection WithExtension(string source = ":memory:")
    {
        string extension = Extension;

        // Only for Dapper's array handler, which a registration sets up for the whole process.
        Open().Dispose();
        DuckDBConnection db = new($"Data Source={source};allow_unsigned_extensions=true");
        db.Open();
        Dapper.SqlMapper.Execute(db, $"LOAD '{extension.Replace("'", "''", StringComparison.Ordinal)}'");
        return db;
    }

    /// <summary>Runs a script of tests/node on the extension, with one of the clients in its package.json.</summary>
    public static Outcome InNode(string script, string client, params string[] args)
    {
        string node = Programs.Need("node", "Node");
        Assert.SkipUnless(
            Directory.Exists(Repository.PathOf($"tests/node/node_modules/{client}")),
            "Node's DuckDB client is missing: npm install --prefix tests/node"
        );
        return Programs.Run(node, [$"tests/node/{script}", Extension, client, .. args]);
    }

    /// <summary>Runs statements in Node, where each SELECT must give 0.</summary>
    public static void AssertZerosInNode(string client, IEnumerable<string> statements)
    {
        using Scratch scratch = new();
        string path = scratch.PathOf("statements.jsonl");
        File.WriteAllLines(path, statements.Select(sql => JsonSerializer.Serialize(sql)));
        InNode("shapes.mjs", client, path).Succeeded();
    }

    /// <summary>Every group gets the same bits, so equal sets of rows give equal results.</summary>
    public static DuckDBConnection Seeded(long seed = 1)
    {
        DuckDBConnection db = new("Data Source=:memory:");
        db.Open();
        DuckDbRegistration.Register(db, () => SeededBits.Noise(seed));
        return db;
    }

    /// <summary>Makes the table t(g, x).</summary>
    public static void Load(this DuckDBConnection db, IEnumerable<(string? Group, double? Value)> rows)
    {
        Dapper.SqlMapper.Execute(db, "CREATE OR REPLACE TABLE t (g VARCHAR, x DOUBLE)");
        using DuckDBAppender appender = db.CreateAppender("t");
        foreach ((string? group, double? value) in rows)
        {
            appender.CreateRow().AppendValue(group).AppendValue(value).EndRow();
        }
    }
}
