namespace DpAggregate.Privacy.Sketches;

/// <summary>
/// Asks for a histogram of each group, where a group is a cell or a pool of cells. Whatever the limits are, a row falls
/// in at most one bin.
/// </summary>
internal sealed class BinQuestion
{
    public BinQuestion(int[] groupOfCell, double[][] limits)
    {
        GroupOfCell = groupOfCell;
        Limits = limits;
        FirstBin = new int[limits.Length];
        for (int group = 0; group < limits.Length; group++)
        {
            for (int i = 1; i < limits[group].Length; i++)
            {
                Proof.Needs(limits[group][i - 1] < limits[group][i], "the limits of bins do not ascend");
            }

            FirstBin[group] = BinCount;
            BinCount = checked(BinCount + limits[group].Length + 1);
        }
    }

    /// <summary>-1 for a cell whose rows are not asked about. It shows the withheld cells, and so is private.</summary>
    public int[] GroupOfCell { get; }

    /// <summary>For each group: its bin b holds the values from limit b - 1 up to, but without, limit b.</summary>
    public double[][] Limits { get; }

    /// <summary>Where each group's bins start in the answer.</summary>
    public int[] FirstBin { get; }

    public int BinCount { get; }

    /// <summary>If set, each row adds its units of weight, and not 1.</summary>
    public WeightUnits? Weights { get; set; }

    /// <summary>A hint: limits that hold nearly all those of this question and of the later ones.</summary>
    public double[] Grid { get; set; } = [];

    /// <summary>A hint: the <see cref="Weights"/> of the last question.</summary>
    public WeightUnits? Cap { get; set; }

    /// <summary>How many of the ascending limits are at most the value.</summary>
    public static int BinAmong(double[] limits, double value)
    {
        int low = 0;
        for (int left = limits.Length; left > 0; left /= 2)
        {
            // Arithmetic in place of a branch, which the processor could not predict.
            int isPast = limits[low + (left / 2)] <= value ? 1 : 0;
            low += -isPast & (left - (left / 2));
        }

        return low;
    }

    /// <summary>A row's place in the answer, or -1.</summary>
    public int BinOf(int cell, double value)
    {
        int group = GroupOfCell[cell];
        return group < 0 ? -1 : FirstBin[group] + BinAmong(Limits[group], value);
    }
}
