using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;

namespace DpAggregate.Privacy.Sketches;

/// <summary>A cell or a pool that is released. All of it is public.</summary>
/// <param name="key">The entries of its key that are shown. A pool lacks the last ones.</param>
/// <param name="account">What it may still spend.</param>
/// <param name="noisyRows">The gate's count, if it went through the gate.</param>
internal sealed class ReleasedGroup(string?[] key, Account account, long? noisyRows)
{
    public string?[] Key { get; } = key;

    public Account Account { get; } = account;

    public long? NoisyRows { get; } = noisyRows;
}

/// <summary>
/// Decides which cells are released, and pools the rows of the others. Each cell with rows ends in exactly one group.
/// The virtual methods let an audit plant faults.
/// </summary>
internal class Groups
{
    private readonly string?[][] keys;
    private readonly long[] rowCounts;
    private readonly int keyLength;
    private readonly int gateStages;

    /// <param name="rows">The table.</param>
    /// <param name="gateStages">How many counts a gate has. An audit takes few, to follow every outcome.</param>
    public Groups(ISketchRows rows, int gateStages = 19)
    {
        rowCounts = rows.RowCounts();
        keys = rows.Keys.ToArray();
        this.gateStages = gateStages;
        keyLength = keys.Length == 0 ? 0 : keys[0].Length;
        OfCell = new int[keys.Length];
        for (int cell = 0; cell < keys.Length; cell++)
        {
            OfCell[cell] = -1;
            if (keys[cell].Length != keyLength || keyLength > SketchRequest.MostKeys)
            {
                throw SketchRequest.BadKeys();
            }
        }
    }

    public List<ReleasedGroup> Released { get; } = [];

    /// <summary>For each cell, its place in <see cref="Released"/>, or -1. This is private.</summary>
    public int[] OfCell { get; }

    public int KeyLength => keyLength;

    /// <summary>The table's gate has one share of δ, and the gate of each key column has one.</summary>
    public Gate GateFor(double epsilon, Budget row) =>
        new(new Budget(epsilon, row.LogDelta - Math.Log(keyLength + 1)), gateStages);

    /// <summary>A noisy count of the whole table, or null if it is withheld.</summary>
    public Admission? AdmitTable(Gate gate, Func<Admission, bool> suffices, Noise noise) =>
        keys.Length == 0 ? null : gate.Admit(rowCounts.Sum(), suffices, noise);

    /// <summary>Releases every cell, with rows or without.</summary>
    public void ReleaseAll(double epsilon)
    {
        List<int> cells = SortedCells(leastRows: 0);
        for (int from = 0, to; from < cells.Count; from = to)
        {
            to = EndOfKey(cells, from, keyLength);
            Release(cells, from, to, new ReleasedGroup(keys[cells[from]], new Account(Budget.Pure(epsilon)), null));
        }
    }

    /// <summary>Gates the cells, and then the pools of each level, with what a failed gate has left.</summary>
    /// <param name="epsilon">What a row may still cost.</param>
    /// <param name="row">The whole budget of a row, whose δ the gates share.</param>
    /// <param name="noise">The source of noise.</param>
    public virtual void ReleaseLarge(double epsilon, Budget row, Noise noise)
    {
        List<int> waiting = SortedCells(leastRows: 1);
        for (int shown = keyLength; shown > 0; shown--)
        {
            Gate gate = GateFor(epsilon, row);
            waiting = PassThrough(gate, waiting, shown, noise);
            epsilon = LeftOfTheWithheld(gate, shown);
        }

        // The last pool is released even if it is empty. Otherwise its presence would show one row.
        Release(waiting, 0, waiting.Count, new ReleasedGroup([], new Account(Budget.Pure(epsilon)), null));
    }

    /// <summary>To be withheld is to fail the finest count, and so costs that count's rate.</summary>
    protected virtual double LeftOfTheWithheld(Gate gate, int shown) =>
        gate.Stages[gate.Stages.Length - 1].Rest.Epsilon;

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
                Release(cells, from, to, new ReleasedGroup(key, gate.Open(passed), passed.NoisyCount));
            }
            else
            {
                withheld.AddRange(cells.GetRange(from, to - from));
            }
        }

        return withheld;
    }

    private void Release(List<int> cells, int from, int to, ReleasedGroup group)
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
