using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DpAggregate.Privacy.Sampling;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.People;

/// <summary>
/// Keeps each person's rows in at most <paramref name="maxGroups"/> groups, and at most <paramref name="maxRows"/> in
/// each. Both choices are uniform, and look at no one else's rows. So adding a person adds at most that many rows, and
/// changes no others. If <paramref name="maxGroups"/> is null, all of a person's rows count as one group.
/// </summary>
internal sealed class PersonLimit(int maxRows, int? maxGroups, Noise noise)
{
    private readonly List<Range> groups = [];
    private long overMaxRows;

    /// <summary>Takes away the value of every row that is not kept, and of every row that has no id.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LeftOut Apply(RowBuffer rows)
    {
        RowsByPerson people = new(rows);
        ulong[] keptBits = new ulong[(rows.Count / 64) + 1];
        for (int person = 0; person < people.PersonCount; person++)
        {
            Choose(people.RowsOf(person), keptBits);
        }

        long withValue = 0;
        long kept = 0;
        for (int row = 0; row < rows.Count; row++)
        {
            ref double value = ref rows.Values[row];
            bool isKept = ((keptBits[row / 64] >> (row % 64)) & 1) == 1;
            withValue += double.IsNaN(value) ? 0 : 1;
            kept += isKept ? 1 : 0;
            value = isKept ? value : double.NaN;
        }

        return new LeftOut(withValue, WithoutId: withValue - people.Count, overMaxRows, kept);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Choose(Span<OwnRow> own, ulong[] keptBits)
    {
        if (maxGroups is null)
        {
            groups.Clear();
            groups.Add(..);
        }
        else
        {
            RowsByPerson.SplitByGroup(own, groups);
        }

        foreach (Range group in groups)
        {
            overMaxRows += Math.Max(0, own[group].Length - maxRows);
        }

        foreach (Range group in Sample(CollectionsMarshal.AsSpan(groups), maxGroups ?? 1))
        {
            foreach (OwnRow row in Sample(own[group], maxRows))
            {
                keptBits[row.Index / 64] |= 1UL << (row.Index % 64);
            }
        }
    }

    /// <summary>At most so many of the items, chosen uniformly by the first steps of a Fisher–Yates shuffle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<T> Sample<T>(Span<T> items, int most)
    {
        if (items.Length <= most)
        {
            return items;
        }

        for (int place = 0; place < most; place++)
        {
            int chosen = place + (int)noise.Uniform((ulong)(items.Length - place)).Low;
            (items[place], items[chosen]) = (items[chosen], items[place]);
        }

        return items[..most];
    }
}
