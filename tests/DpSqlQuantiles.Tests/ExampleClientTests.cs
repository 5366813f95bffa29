using System.Text.Json;

namespace DpSqlQuantiles.Tests;

/// <summary>The examples for Python and R, in the real clients. .ci/run installs those from conda-forge.</summary>
public sealed class ExampleClientTests
{
    public static TheoryData<string> Notebooks =>
        [.. Directory.GetFiles(Repository.PathOf("examples"), "*.ipynb").Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Notebooks))]
    public void ANotebookRunsToItsPlot(string name)
    {
        string[] args = ["--to", "notebook", "--execute", "--stdout", $"examples/{name}"];
        using JsonDocument executed = JsonDocument.Parse(Run("jupyter-nbconvert", args));
        JsonElement[] outputs =
        [
            .. executed
                .RootElement.GetProperty("cells")
                .EnumerateArray()
                .Where(cell => cell.TryGetProperty("outputs", out _))
                .SelectMany(cell => cell.GetProperty("outputs").EnumerateArray()),
        ];
        Assert.True(outputs[^1].GetProperty("data").TryGetProperty("image/png", out _));
    }

    [Fact]
    public void DplyrGivesTheQuartilesOfEachLargeRegion()
    {
        string output = Run("Rscript", "examples/quartiles.R");
        Assert.All(["north", "south", "west"], region => Assert.Matches($@"{region} \d+00, \d+00, \d+00", output));
        Assert.DoesNotContain("islands", output);
    }

    private static string Run(string program, params string[] args)
    {
        string folder = Repository.PathOf("artifacts/notebook/bin");
        string path = Path.Combine(folder, program);
        Assert.SkipUnless(File.Exists(path), $"{program} is missing from artifacts/notebook, where .ci/run puts it.");
        _ = Duck.Extension;

        // The notebook's kernel is the first python on PATH.
        string searched = folder + Path.PathSeparator + Environment.GetEnvironmentVariable("PATH");
        return Programs.Start(path, args, ("PATH", searched)).Finish().Succeeded().Output;
    }
}
