using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpAggregate.Privacy.Sketches;

/// <summary>A cell or a pool that is released. All of it is public.</summary>
/// <param name="key">The entries of its key that are shown. A pool lacks the last ones.</param>
/// <param name="account">What it may still spend.</param>
/// <param name="noisyRows">The gate's count, if it went through the gate.</param>
internal sealed class Group(string?[] key, Account account, long? noisyRows)
{
    public string?[] Key { get; } = key;

    public Account Account { get; } = account;

    public long? NoisyRows { get; } = noisyRows;
}

/// <summary>
/// Decides which cells are released, and pools the rows of the others. Each cell with rows ends in exactly one group.
/// </summary>
internal sealed class Groups
{
    private readonly string?[][] keys;
    private readonly long[] rowCounts;
    private readonly int keyLength;

    public Groups(IReadOnlyList<string?[]> keys, long[] rowCounts)
    {
        this.keys = keys.ToArray();
        this.rowCounts = rowCounts;
        keyLength = keys.Count == 0 ? 0 : keys[0].Length;
        OfCell = new int[keys.Count];
        for (int cell = 0; cell < keys.Count; cell++)
        {
            OfCell[cell] = -1;
            if (keys[cell].Length != keyLength || keyLength > SketchRequest.MostKeys)
            {
                throw SketchRequest.BadKeys();
            }
        }
    }

    public List<Group> Released { get; } = [];

    /// <summary>For each cell, its place in <see cref="Released"/>, or -1. This is private.</summary>
    public int[] OfCell { get; }

    public int KeyLength => keyLength;

    /// <summary>Releases every cell, with rows or without.</summary>
    public void ReleaseAll(double epsilon)
    {
        List<int> cells = SortedCells(leastRows: 0);
        for (int from = 0, to; from < cells.Count; from = to)
        {
            to = EndOfKey(cells, from, keyLength);
            Release(cells, from, to, new Group(keys[cells[from]], new Account(Budget.Pure(epsilon)), null));
        }
    }

    /// <summary>Gates the cells, and then the pools of each level, with what a failed gate has left.</summary>
    /// <param name="epsilon">What a row may still cost.</param>
    /// <param name="logDeltaOfAGate">ln δ for the gate of each level.</param>
    /// <param name="stages">How many counts a gate has.</param>
    /// <param name="noise">The source of noise.</param>
    public void ReleaseLarge(double epsilon, double logDeltaOfAGate, int stages, Noise noise)
    {
        List<int> waiting = SortedCells(leastRows: 1);
        for (int shown = keyLength; shown > 0; shown--)
        {
            Gate gate = new(new Budget(epsilon, logDeltaOfAGate), stages);
            waiting = PassThrough(gate, waiting, shown, noise);

            // To be withheld is to fail the finest count, and so costs that count's rate.
            epsilon = gate.Stages[gate.Stages.Length - 1].Rest.Epsilon;
        }

        // The last pool is released even if it is empty. Otherwise its presence would show one row.
        Release(waiting, 0, waiting.Count, new Group([], new Account(Budget.Pure(epsilon)), null));
    }

    /// <summary>Joins the cells whose first entries agree, and returns the cells of those that are withheld.</summary>
    private List<int> PassThrough(Gate gate, List<int> cells, int shown, Noise noise)
    {
        List<int> withheld = [];
        Func<Admission, bool> suffices = admission => admission.NoisyCount >= gate.Stages[admission.Stage].Threshold;
        for (int from = 0, to; from < cells.Count; from = to)
        {
            noise.Checkpoint?.Invoke();
            to = EndOfKey(cells, from, shown);
            long rows = 0;
            for (int i = from; i < to; i++)
            {
                rows += rowCounts[cells[i]];
            }

            if (gate.Admit(rows, suffices, noise) is Admission passed)
            {
                string?[] key = new string?[shown];
                Array.Copy(keys[cells[from]], key, shown);
                Release(cells, from, to, new Group(key, gate.Open(passed), passed.NoisyCount));
            }
            else
            {
                withheld.AddRange(cells.GetRange(from, to - from));
            }
        }

        return withheld;
    }

    private void Release(List<int> cells, int from, int to, Group group)
    {
        for (int i = from; i < to; i++)
        {
            OfCell[cells[i]] = Released.Count;
        }

        Released.Add(group);
    }

    private List<int> SortedCells(int leastRows)
    {
        List<int> cells = [];
        for (int cell = 0; cell < keys.Length; cell++)
        {
            if (rowCounts[cell] >= leastRows)
            {
                cells.Add(cell);
            }
        }

        cells.Sort((a, b) => Compare(keys[a], keys[b], keyLength));
        return cells;
    }

    private int EndOfKey(List<int> cells, int from, int shown)
    {
        int to = from + 1;
        while (to < cells.Count && Compare(keys[cells[from]], keys[cells[to]], shown) == 0)
        {
            to++;
        }

        return to;
    }

    /// <summary>Orders keys by their first entries: by code unit, with NULL last.</summary>
    public static int Compare(string?[] a, string?[] b, int entries)
    {
        for (int i = 0; i < entries; i++)
        {
            int order = string.CompareOrdinal(a[i], b[i]);
            if (order != 0)
            {
                return a[i] is null || b[i] is null ? -order : order;
            }
        }

        return 0;
    }
}
