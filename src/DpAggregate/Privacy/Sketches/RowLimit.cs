using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.Sketches;

/// <summary>
/// Keeps at most <c>maxRows</c> rows of each person in the whole table. Each set of that many rows is equally likely,
/// whatever their order, and one person's rows never affect another's (selection sampling).
/// </summary>
internal sealed class RowLimit
{
    private readonly int[] unseen;
    private readonly int[] wanted;
    private readonly Noise noise;

    /// <param name="rowsOfEachPerson">How often <see cref="Keeps"/> will be asked about each person.</param>
    /// <param name="maxRows">The most rows that one person keeps.</param>
    /// <param name="noise">The source of the choices.</param>
    public RowLimit(int[] rowsOfEachPerson, int maxRows, Noise noise)
    {
        unseen = (int[])rowsOfEachPerson.Clone();
        wanted = Array.ConvertAll(rowsOfEachPerson, rows => Math.Min(rows, maxRows));
        this.noise = noise;
    }

    /// <summary>Whether to keep the person's next row.</summary>
    public bool Keeps(int person)
    {
        int rows = unseen[person]--;
        int places = wanted[person];
        bool keeps = places > 0 && (places >= rows || noise.Uniform((ulong)rows).Low < (ulong)places);
        wanted[person] -= keeps ? 1 : 0;
        return keeps;
    }
}
