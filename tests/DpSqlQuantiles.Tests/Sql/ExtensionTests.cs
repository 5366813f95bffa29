using System.Runtime.InteropServices;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>The functions as the native extension adds them.</summary>
public sealed class ExtensionTests : DuckDbBehaviour
{
    [Fact]
    public void AForkedChildGetsAnErrorAndItsParentCarriesOn()
    {
        string library = Path.Combine(AppContext.BaseDirectory, "runtimes/linux-x64/native/libduckdb.so");
        Assert.SkipUnless(
            RuntimeInformation.ProcessArchitecture == Architecture.X64 && OperatingSystem.IsLinux(),
            "It needs Linux on x64."
        );
        using Scratch scratch = new();
        string program = scratch.PathOf("fork");
        string searchPath = $"-Wl,-rpath,{Path.GetDirectoryName(library)}";
        string source = "tests/DpSqlQuantiles.Tests/Sql/fork.c";
        Programs.Run(Programs.Need("gcc", "A C compiler"), source, library, searchPath, "-o", program).Succeeded();

        string[] lines = Programs.Run(program, $"LOAD '{Duck.Extension}'").Succeeded().Output.TrimEnd().Split('\n');
        Assert.Equal(("ok", "ok", 7), (lines[0], lines[^1], lines.Length));
        Assert.All(lines[1..^1], line => Assert.Contains("get_context('spawn')", line));
    }

    protected override DuckDBConnection Open(string source) => Duck.WithExtension(source);
}
