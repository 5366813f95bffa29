using DpAggregate.Privacy.Sampling;
using DpAggregate.Privacy.Sketches;
using DpAggregate.Requests;

namespace DpAggregate;

/// <summary>Releases a whole table in memory as one <see cref="Sketch"/> for each cell, with no database.</summary>
public static class PrivateSketches
{
    /// <summary>Spends <paramref name="epsilon"/> once, for all cells together.</summary>
    /// <param name="rows">The table.</param>
    /// <param name="value">A row's value. NaN is skipped.</param>
    /// <param name="keys">A row's cell: up to 8 entries, and as many in every row.</param>
    /// <param name="epsilon">The privacy budget, from 0.001 to 1,000,000.</param>
    /// <param name="options">Text such as <c>lower=0, other=rest</c>. With <c>delta=0</c> the keys are public.</param>
    /// <param name="weight">A row's survey weight, if rows have one.</param>
    /// <param name="user">Whose row it is, if people are protected and not rows. A row with null is skipped.</param>
    /// <returns>The cells and pools, sorted by key. There are none if the whole table is too small to show.</returns>
    /// <exception cref="DpArgumentException">An argument is bad. Nothing has been spent.</exception>
    public static IReadOnlyList<SketchCell> Release<TRow>(
        IEnumerable<TRow> rows,
        Func<TRow, double> value,
        Func<TRow, string?[]> keys,
        double epsilon,
        string options = "",
        Func<TRow, double>? weight = null,
        Func<TRow, string?>? user = null
    )
    {
        _ = value ?? throw new ArgumentNullException(nameof(value));
        _ = keys ?? throw new ArgumentNullException(nameof(keys));
        SketchRequest request = new(epsilon, options, perUser: user is not null, weighted: weight is not null);
        SketchRows table = new(request);
        foreach (TRow row in rows ?? throw new ArgumentNullException(nameof(rows)))
        {
            int cell = table.CellOf(keys(row) ?? throw SketchRequest.BadKeys());
            table.Add(cell, value(row), weight?.Invoke(row) ?? 1, user is null ? 0 : table.PersonOf(user(row)));
        }

        return table.Release(Noise.FromSystem())?.Cells ?? [];
    }
}
