using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Selection;
using DpAggregate.Sketches;

namespace DpAggregate.Privacy.Sketches;

/// <summary>A table's rows in memory, in small blocks, which suit SQL Server's heap too.</summary>
internal sealed class SketchRows(SketchRequest request) : ISketchRows
{
    private const int BlockLength = BlockColumn.BlockLength;

    private readonly Dictionary<string?[], int> cellOfKey = new(new SameKey());
    private readonly Dictionary<string, int> personOfId = [];
    private readonly List<string?[]> keys = [];
    private readonly List<Block> blocks = [];
    private int people;
    private bool released;
    private BlockColumn? column;

    public IReadOnlyList<string?[]> Keys => keys;

    public long RowCount { get; private set; }

    public ISortedColumn Values => column ??= ToColumn();

    /// <summary>The number of the cell with this key, which it adds if it is new.</summary>
    public int CellOf(string?[] key)
    {
        if (!cellOfKey.TryGetValue(key, out int cell))
        {
            key = (string?[])key.Clone();
            cellOfKey.Add(key, cell = AddCell(key));
        }

        return cell;
    }

    /// <summary>The same for a caller that finds its cells by itself.</summary>
    public int AddCell(string?[] key)
    {
        keys.Add(key);
        return keys.Count - 1;
    }

    /// <summary>The number of the person with this id, or -1 for NULL.</summary>
    public int PersonOf(string? id)
    {
        int person = -1;
        if (id is not null && !personOfId.TryGetValue(id, out person))
        {
            personOfId.Add(id, person = personOfId.Count);
        }

        return person;
    }

    /// <summary>Adds a row, unless its value is NaN or its person is -1, which stand for NULL.</summary>
    /// <param name="cell">The number of its cell.</param>
    /// <param name="value">Its value.</param>
    /// <param name="weight">Its survey weight, if the request has weights.</param>
    /// <param name="person">People are numbered from 0, if the request limits them.</param>
    public void Add(int cell, double value, double weight = 1, int person = 0)
    {
        if (double.IsNaN(value) || person < 0)
        {
            return;
        }

        if (blocks.Count == 0 || blocks[blocks.Count - 1].Count == BlockLength)
        {
            blocks.Add(new Block(request));
        }

        Block last = blocks[blocks.Count - 1];
        last.Set(last.Count++, new SketchedRow(cell, value, weight, person));
        people = Math.Max(people, person + 1);
        RowCount++;
    }

    /// <summary>The rows that were added, for a host that must store or merge them.</summary>
    public SketchedRow RowAt(long index) => blocks[(int)(index / BlockLength)].Get((int)(index % BlockLength));

    /// <summary>Limits each person's rows, and spends the budget. Null means that the table is withheld.</summary>
    public SketchRelease? Release(Noise noise)
    {
        Proof.Needs(!released, "a table is released twice");
        released = true;
        if (request.PerUser)
        {
            LimitPeople(noise);
        }

        return SketchMaker.Run(request, this, noise);
    }

    /// <summary>Drops all but <c>max_rows</c> rows of each person, whichever cells they are in.</summary>
    public void LimitPeople(Noise noise)
    {
        int[] rowsOfEachPerson = new int[people];
        foreach (Block block in blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                rowsOfEachPerson[block.People![row]]++;
            }
        }

        RowLimit limit = new(rowsOfEachPerson, request.MaxRows, noise);
        foreach (Block block in blocks)
        {
            int kept = 0;
            for (int row = 0; row < block.Count; row++)
            {
                if (limit.Keeps(block.People![row]))
                {
                    block.Set(kept++, block.Get(row));
                }
            }

            RowCount -= block.Count - kept;
            block.Count = kept;
        }
    }

    public long[] RowCounts()
    {
        long[] counts = new long[keys.Count];
        foreach (Block block in blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                counts[block.Cells[row]]++;
            }
        }

        return counts;
    }

    public long[] CountWeights(double[] limits)
    {
        long[] counts = new long[limits.Length + 1];
        foreach (Block block in blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                counts[BinQuestion.BinAmong(limits, block.Weights![row])]++;
            }
        }

        return counts;
    }

    public long[] Count(BinQuestion question)
    {
        long[] counts = new long[question.BinCount];
        foreach (Block block in blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                int bin = question.BinOf(block.Cells[row], block.Values[row]);
                if (bin >= 0)
                {
                    counts[bin] += question.Weights?.Of(block.Weights![row]) ?? 1;
                }
            }
        }

        return counts;
    }

    private BlockColumn ToColumn()
    {
        BlockColumn values = new();
        foreach (Block block in blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                values.Add(block.Values[row]);
            }
        }

        return values;
    }

    private sealed class Block(SketchRequest request)
    {
        public int Count { get; set; }

        public int[] Cells { get; } = new int[BlockLength];

        public double[] Values { get; } = new double[BlockLength];

        public double[]? Weights { get; } = request.Weighted ? new double[BlockLength] : null;

        public int[]? People { get; } = request.PerUser ? new int[BlockLength] : null;

        public SketchedRow Get(int row) => new(Cells[row], Values[row], Weights?[row] ?? 1, People?[row] ?? 0);

        public void Set(int row, SketchedRow to)
        {
            Cells[row] = to.Cell;
            Values[row] = to.Value;
            Weights?[row] = to.Weight;
            People?[row] = to.Person;
        }
    }

    private sealed class SameKey : IEqualityComparer<string?[]>
    {
        public bool Equals(string?[]? a, string?[]? b) => a!.Length == b!.Length && Groups.Compare(a, b, a.Length) == 0;

        public int GetHashCode(string?[] key)
        {
            int hash = 0;
            foreach (string? entry in key)
            {
                hash = (hash * 31) + (entry?.GetHashCode() ?? 0);
            }

            return hash;
        }
    }
}

/// <summary>A row, with the numbers of its cell and its person.</summary>
internal readonly struct SketchedRow(int cell, double value, double weight, int person)
{
    public int Cell { get; } = cell;

    public double Value { get; } = value;

    public double Weight { get; } = weight;

    public int Person { get; } = person;
}
