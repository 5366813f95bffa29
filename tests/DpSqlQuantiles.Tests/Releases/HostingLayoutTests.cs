using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace DpSqlQuantiles.Tests.Releases;

/// <summary>Which part of src/Hosting may use which.</summary>
public sealed partial class HostingLayoutTests
{
    /// <summary>A folder may use those before it. The public classes at the root may use them all.</summary>
    private static readonly string[] Layers =
        "DuckDb SqlServer Rows Queries Tables Columns Scans Dialects People Remote Sources Estimates Ledger".Split(' ');

    [Fact]
    public void EachFolderUsesOnlyThoseBelowIt()
    {
        IEnumerable<string> folders = Directory
            .GetDirectories(Repository.PathOf("src/Hosting"))
            .Where(folder => Path.GetFileName(folder) is not ("bin" or "obj"));
        Assert.Equal(Layers.Order(), folders.Select(Path.GetFileName).Order());

        IEnumerable<string> upward =
            from folder in folders
            from file in Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)
            from mention in Mention().Matches(File.ReadAllText(file))
            let used = mention.Groups["folder"].Value
            where Array.IndexOf(Layers, used) > Array.IndexOf(Layers, Path.GetFileName(folder))
            select $"{Path.GetFileName(file)} uses {used}";
        Assert.Empty(upward);
    }

    [Fact]
    public void TheToolUsesOnlyWhatIsPublic() =>
        Assert.DoesNotContain(
            typeof(PrivacyLedger).Assembly.GetCustomAttributes<InternalsVisibleToAttribute>(),
            friend => friend.AssemblyName == "dpq"
        );

    /// <summary>A using directive, or a type that is named with its folder.</summary>
    [GeneratedRegex(@"DpSqlQuantiles\.(?<folder>\w+)|(?<![\w.])(?<folder>Dialects|Remote|Ledger|Queries)\.[A-Z]")]
    private static partial Regex Mention();
}
