using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace DpSqlQuantiles.Tests;

/// <summary>Which folder of src/Hosting and src/Cli may use which.</summary>
public sealed class LayoutTests
{
    /// <summary>A folder may use only those before it, so folders form no cycle.</summary>
    [Theory]
    [InlineData(
        "src/Hosting",
        "DuckDb SqlServer Rows Queries SketchTables Columns Scans Dialects People Remote Sources Estimates Ledger"
    )]
    [InlineData("src/Cli", "Output Databases Advice Plots Cards Statements Checks Commands")]
    public void EachFolderUsesOnlyThoseBelowIt(string project, string order)
    {
        string[] layers = order.Split(' ');
        IEnumerable<string> folders = Directory
            .GetDirectories(Repository.PathOf(project))
            .Where(folder => Path.GetFileName(folder) is not ("bin" or "obj"));
        Assert.Equal(layers.Order(), folders.Select(Path.GetFileName).Order());

        IEnumerable<string> upward =
            from folder in folders
            from file in Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)
            from above in layers.SkipWhile(layer => layer != Path.GetFileName(folder)).Skip(1)
            where Mentions(File.ReadAllText(file), above)
            select $"{Path.GetFileName(file)} uses {above}";
        Assert.Empty(upward);
    }

    [Fact]
    public void TheToolUsesOnlyWhatIsPublic() =>
        Assert.DoesNotContain(
            typeof(PrivacyLedger).Assembly.GetCustomAttributes<InternalsVisibleToAttribute>(),
            friend => friend.AssemblyName == "dpq"
        );

    /// <summary>Looks for a using directive, or for a type that is named with its folder.</summary>
    private static bool Mentions(string code, string folder) =>
        Regex.IsMatch(code, $@"DpSqlQuantiles\.(Cli\.)?{folder}\b|(?<![\w.]){folder}\.[A-Z]\w+[ .(]+[A-Z]");
}
