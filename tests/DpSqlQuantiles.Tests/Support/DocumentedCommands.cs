using System.Diagnostics;
using System.Text.RegularExpressions;

namespace DpSqlQuantiles.Tests.Support;

/// <summary>The dpq commands that a page shows, and a folder that stands in for the root of a clone.</summary>
internal sealed partial class DocumentedCommands(string page, Scratch scratch)
{
    public string Text { get; } = File.ReadAllText(Repository.PathOf(page));

    /// <summary>The words of each command, after "dpq".</summary>
    public IEnumerable<string[]> All =>
        from command in Command().Matches(Text)
        select Word().Matches(command.Groups[1].Value).Select(word => word.Groups["word"].Value).ToArray();

    /// <summary>Runs them in order. Each must succeed.</summary>
    public Outcome[] RunAll() => [.. All.Select(Run)];

    /// <summary>A command goes on past a backslash, and within double quotes.</summary>
    [GeneratedRegex("""^dpq ((?:"[^"]*"|\\\n|.)*)""", RegexOptions.Multiline)]
    private static partial Regex Command();

    [GeneratedRegex("""'(?<word>[^']*)'|"(?<word>[^"]*)"|(?<word>[^\s'"\\]+)""")]
    private static partial Regex Word();

    private Outcome Run(string[] words)
    {
        foreach (string input in words.Where(word => word.Contains('/') && File.Exists(Repository.PathOf(word))))
        {
            Directory.CreateDirectory(Path.GetDirectoryName(scratch.PathOf(input))!);
            File.Copy(Repository.PathOf(input), scratch.PathOf(input), overwrite: true);
        }

        string? target = words is [.., ">", string name] ? name : null;
        ProcessStartInfo start = new("dotnet", [Programs.DpqAssembly, .. target is null ? words : words[..^2]])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = scratch.Folder,
        };
        Outcome outcome = Process.Start(start)!.Finish().Succeeded();
        if (target is not null)
        {
            scratch.Write(target, outcome.Output);
        }

        return outcome;
    }
}
