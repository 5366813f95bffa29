namespace DpSqlQuantiles.Queries;

/// <summary>Lists a table's columns for an error about a mistyped one. Of a wide table it lists the nearest.</summary>
internal static class NearestNames
{
    private const int MostListedInFull = 40;
    private const int NearestListed = 10;

    /// <summary>Only this many first characters are compared, which bounds the time for each name.</summary>
    private const int ComparedLength = 64;

    /// <summary>What follows the words "Its columns".</summary>
    public static string Describe(IReadOnlyList<string> columns, string wanted)
    {
        if (columns.Count <= MostListedInFull)
        {
            return $"are {Names.List(columns)}";
        }

        IEnumerable<string> nearest = columns.OrderBy(name => EditDistance(name, wanted)).Take(NearestListed);
        return $"number {columns.Count:N0}, and the nearest names are {Names.List(nearest)}";
    }

    /// <summary>
    /// The letters that must be added, removed or replaced to turn one into the other, ignoring case.
    /// </summary>
    private static int EditDistance(string one, string other)
    {
        int length = Math.Min(other.Length, ComparedLength);
        Span<int> distances = stackalloc int[length + 1];
        for (int end = 0; end <= length; end++)
        {
            distances[end] = end;
        }

        foreach (char letter in one.AsSpan(0, Math.Min(one.Length, ComparedLength)))
        {
            int diagonal = distances[0]++;
            for (int end = 1; end <= length; end++)
            {
                bool isSame = char.ToUpperInvariant(letter) == char.ToUpperInvariant(other[end - 1]);
                int replacing = diagonal + (isSame ? 0 : 1);
                diagonal = distances[end];
                distances[end] = Math.Min(replacing, 1 + Math.Min(distances[end], distances[end - 1]));
            }
        }

        return distances[length];
    }
}
