using DpAggregate;
using DpSqlQuantiles.Files.Formats;
using DpSqlQuantiles.Queries;

namespace DpSqlQuantiles.Files;

/// <summary>Makes the public groups from the files of <c>--groups</c>: one list, or one for each column.</summary>
internal static class GroupFiles
{
    public static IReadOnlyList<string?[]> Read(string[] paths, string[] by, BandedColumn[] banded, Findings findings)
    {
        if (by.Length == 0)
        {
            throw new DpArgumentException("--groups needs the columns of its keys, as in --by region.");
        }

        if (paths.FirstOrDefault(path => !File.Exists(path)) is string missing)
        {
            throw new FileNotFoundException($"--groups: there is no file '{missing}'.");
        }

        using TemporaryDuckDb database = new();
        string[] withBands = Array.ConvertAll(banded, bands => bands.Column);
        string[] names = Names.SplitAtCommas(by, isWhole: name =>
            Names.Matches(withBands, name).Length > 0 || paths.Any(path => Has(path, name))
        );
        if (paths is [string only] && (banded.Length == 0 || names.All(name => Has(only, name))))
        {
            return GroupFile.Read(only, names, database, findings);
        }

        string[] unfit = [.. paths.Where(path => names.Count(name => Has(path, name)) != 1)];
        return unfit.Length == 0
            ? GroupList.Combinations([.. names.Zip(BandedColumn.OfEach(names, banded), KeysOf)])
            : throw NotOneListEach($"'{unfit[0]}' must have exactly one of the columns {Names.List(names)}");

        bool Has(string path, string name) =>
            GroupFile.Explained(() => FileFormats.HasColumn(path, name, beside: name, new ReadOptions(), database));

        string?[] KeysOf(string name, BandedColumn? bands) =>
            paths.Where(path => Has(path, name)).ToArray() switch
            {
                [string path] => GroupFile.Read(path, [name], database, findings).Select(keys => keys[0]).ToArray(),
                [] => bands?.Labels ?? throw NotOneListEach($"no file has the column '{name}'"),
                _ => throw NotOneListEach($"more than one file has the column '{name}'"),
            };
    }

    private static DpArgumentException NotOneListEach(string cause) =>
        new($"--groups: {cause}. Give one file with all the --by columns, or one for each that has no --bands.");
}
