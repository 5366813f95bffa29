using System.Text.RegularExpressions;

namespace DpSqlQuantiles.Tests;

/// <summary>The links between the pages.</summary>
public sealed partial class DocumentedLinkTests
{
    private static readonly string[] Pages =
    [
        .. Directory.GetFiles(Repository.Root, "*.md"),
        .. Directory.GetFiles(Repository.PathOf("docs"), "*.md"),
    ];

    [Fact]
    public void EveryLinkLeadsToAFileAndToOneOfItsHeadings() =>
        Assert.All(Pages, page =>
            Assert.All(Link().Matches(File.ReadAllText(page)), link =>
                Assert.True(Exists(page, link.Groups["file"].Value, link.Groups["heading"].Value), link.Value)
            )
        );

    [Fact]
    public void TheReadmeListsEveryPage()
    {
        string readme = File.ReadAllText(Repository.PathOf("README.md"));
        Assert.All(Directory.GetFiles(Repository.PathOf("docs"), "*.md"), page =>
            Assert.Contains($"(docs/{Path.GetFileName(page)})", readme)
        );
    }

    private static bool Exists(string page, string file, string heading)
    {
        string target = file == "" ? page : Path.Combine(Path.GetDirectoryName(page)!, file);
        return Path.Exists(target) && (heading == "" || Anchors(target).Contains(heading));
    }

    /// <summary>As GitHub spells them.</summary>
    private static IEnumerable<string> Anchors(string page) =>
        from line in File.ReadLines(page)
        where line.StartsWith('#')
        select Punctuation().Replace(line, "").Trim().Replace(' ', '-').ToLowerInvariant();

    [GeneratedRegex(@"\]\((?!https?:)(?<file>[^)#\s]*)#?(?<heading>[^)\s]*)\)")]
    private static partial Regex Link();

    [GeneratedRegex(@"[^\w\- ]")]
    private static partial Regex Punctuation();
}
