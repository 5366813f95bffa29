using DpAggregate.Privacy.Sketches;
using DpAggregate.Selection;
using DpAggregate.Selection.Vectorized;

namespace DuckDbFunctions.Sketches;

/// <summary>The parts of a table as one, answering the mechanism's questions on several threads.</summary>
internal sealed unsafe class JoinedParts : ISketchRows
{
    /// <summary>Fewer rows than this do not repay waking a thread.</summary>
    private const int RowsPerWorker = 250_000;

    private readonly int threads;
    private readonly Interruption interruption;
    private readonly long rows;

    /// <summary>For each part, the table's number for each of its cells.</summary>
    private readonly int[][] cellsOfPart;
    private readonly (RowBlock Rows, int[] CellOf)[] blocks;

    public JoinedParts(List<TablePart> parts, int threads, Interruption interruption)
    {
        this.threads = threads;
        this.interruption = interruption;
        Dictionary<byte[], int> cellOfKey = new(SameBytes.Instance);
        cellsOfPart = [.. parts.Select(part => Renumber(part.CellOfKey, cellOfKey))];

        string?[][] keys = new string?[cellOfKey.Count][];
        for (int part = 0; part < parts.Count; part++)
        {
            for (int cell = 0; cell < cellsOfPart[part].Length; cell++)
            {
                keys[cellsOfPart[part][cell]] = parts[part].Keys[cell];
            }
        }

        Keys = keys;
        blocks = [.. parts.SelectMany((part, i) => part.Blocks.Select(block => (block, cellsOfPart[i])))];
        Segment[] segments = Array.ConvertAll(blocks, block => new Segment(block.Rows.Values, block.Rows.Count));
        Values = new SegmentColumn(segments, threads, interruption);
        rows = Values.Count;
    }

    public IReadOnlyList<string?[]> Keys { get; }

    public ISortedColumn Values { get; }

    /// <summary>Maps a part's numbers to those of the whole table, to which it adds what is new.</summary>
    public static int[] Renumber<T>(IReadOnlyDictionary<T, int> inPart, Dictionary<T, int> inTable)
        where T : notnull
    {
        int[] numbers = new int[inPart.Count];
        foreach ((T item, int number) in inPart)
        {
            numbers[number] = inTable.TryAdd(item, inTable.Count) ? inTable.Count - 1 : inTable[item];
        }

        return numbers;
    }

    public int[] CellsOfPart(int part) => cellsOfPart[part];

    public long[] RowCounts() => Tally(Keys.Count, (block, cellOf, counts) =>
        {
            for (int row = 0; row < block.Count; row++)
            {
                counts[cellOf[block.Cells[row]]]++;
            }
        });

    public long[] CountWeights(double[] limits) => Tally(limits.Length + 1, (block, _, counts) =>
        {
            for (int row = 0; row < block.Count; row++)
            {
                counts[BinQuestion.BinAmong(limits, block.Weights[row])]++;
            }
        });

    public long[] Count(BinQuestion question) => Tally(question.BinCount, (block, cellOf, counts) =>
        {
            for (int row = 0; row < block.Count; row++)
            {
                int bin = question.BinOf(cellOf[block.Cells[row]], block.Values[row]);
                if (bin >= 0)
                {
                    counts[bin] += question.Weights?.Of(block.Weights[row]) ?? 1;
                }
            }
        });

    /// <summary>One pass over the rows. Each worker counts into an array of its own, and those are added up.</summary>
    private long[] Tally(int bins, Action<RowBlock, int[], long[]> countBlock)
    {
        // With a few rows for each bin and worker, the arrays stay small beside the rows.
        long worthwhile = rows / Math.Max(RowsPerWorker, 2L * bins);
        long[][] tallies = Workers.Share(
            (int)Math.Clamp(worthwhile, 1, threads),
            blocks.Length,
            () => new long[bins],
            (block, counts) =>
            {
                interruption.ThrowIfRequested();
                countBlock(blocks[block].Rows, blocks[block].CellOf, counts);
            }
        );
        foreach (long[] tally in tallies.Skip(1))
        {
            for (int bin = 0; bin < bins; bin++)
            {
                tallies[0][bin] += tally[bin];
            }
        }

        return tallies[0];
    }
}
