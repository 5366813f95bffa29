namespace DpAggregate.Sketches;

/// <summary>
/// Every number of the sketches that was chosen by measuring. Privacy and the intervals' coverage depend on none of
/// them. The benchmark <c>sketch-tuning</c> halves and doubles each in turn, which is why they are not constants.
/// </summary>
/// <remarks>
/// Every number of rows here is in effective rows: rows times the ε of the step that counts them. Noise in a count is
/// about 1 effective row, and exceeds k of them with a chance of e^-k / 2.
/// </remarks>
internal static class SketchTuning
{
    // The budget of the whole table.

    /// <summary>The table's gate stops at the first count that has this many rows.</summary>
    public static readonly double CountRows = 8;

    /// <summary>
    /// Learning the table's shape gets this many rows, within the two shares of ε below. At ε = 1, a table of 8,000
    /// rows spends 0.1 on it.
    /// </summary>
    public static readonly double ShapeRows = 800;
    public static readonly double LeastShapeShare = 0.015;
    public static readonly double UsualShapeShare = 0.2;

    /// <summary>With fewer rows the quantiles would miss the data, so a small table spends up to this share.</summary>
    public static readonly double LeastShapeRows = 200;
    public static readonly double MostShapeShare = 0.5;

    /// <summary>
    /// The less ε the quantiles get, the more rows around each they must sort. So a table of this many rows (not
    /// effective ones) gives its shape more rows, up to a share of ε. That saves memory and time.
    /// </summary>
    public static readonly double LargeTableRows = 2e6;
    public static readonly double LargeShapeRows = 1e6;
    public static readonly double LargeShapeShare = 0.05;

    /// <summary>The part of the shape's ε that goes to the table's histogram. The rest draws quantiles.</summary>
    public static readonly double HistogramShare = 0.25;

    /// <summary>A shape with this many rows needs no histogram: its quantiles find the ties and the tails.</summary>
    public static readonly double RowsWithoutHistogram = 7500;

    /// <summary>
    /// If one tie spans this share of the quantiles, the histogram must find the other rows by itself. It then gets
    /// more rows, up to a share of ε.
    /// </summary>
    public static readonly double DominantTieShare = 0.45;
    public static readonly double RowsBesideATie = 1500;
    public static readonly double MostShareBesideATie = 0.15;

    // The table's quantiles.

    public static readonly double RowsPerQuantile = 35;
    public static readonly double FewestQuantiles = 5;
    public static readonly double MostQuantiles = 39;

    /// <summary>With no histogram, each further quantile has this share of the last one's tail beyond it.</summary>
    public static readonly double TailQuantileRatio = 0.3;
    public static readonly double MostTailQuantiles = 5;

    // The table's histogram.

    /// <summary>A tail's first bin is at least this share of the distance between the outermost quantiles.</summary>
    public static readonly double LeastTailStep = 0.005;

    /// <summary>Otherwise it is this share of the distance to the quantile that is two further in.</summary>
    public static readonly double FirstTailStep = 0.33;

    /// <summary>Each bin of a tail is this many times as wide as the one before.</summary>
    public static readonly double TailGrowth = 1.6;
    public static readonly double TailBins = 60;

    /// <summary>A tail ends where two bins together have fewer rows than this.</summary>
    public static readonly double EmptyTailRows = 2.5;

    /// <summary>Until then, each of its bins is taken to hold at least this many.</summary>
    public static readonly double LeastTailRows = 0.5;

    /// <summary>A drawn value is a tie if this many rows have exactly that value.</summary>
    public static readonly double TieRows = 4.5;

    /// <summary>A value that was drawn twice may be a tie that the draw rounded, by this share of itself.</summary>
    public static readonly double TieRounding = 0.004;

    /// <summary>A tie takes at least this share of the rows up to the next draws, and leaves as much.</summary>
    public static readonly double LeastTieReach = 0.1;

    /// <summary>The bins between two drawn values, which find the ties that lie there.</summary>
    public static readonly double BinsBetweenQuantiles = 16;

    /// <summary>A bin corrects the shape if it has this many rows more than the quantiles explain.</summary>
    public static readonly double TableSpikeRows = 8;

    /// <summary>The same for a bin outside the shape, where a mistake would give wild estimates.</summary>
    public static readonly double FarSpikeRows = 11;

    /// <summary>
    /// Each sketch carries a copy of the shape. The copies have at most this many points together, within limits for
    /// each one.
    /// </summary>
    public static readonly double ShapePointsInAll = 3e6;
    public static readonly double FewestShapePoints = 16;
    public static readonly double MostShapePoints = 128;

    // Weights.

    /// <summary>Choosing the cap gets this many rows, up to this share of ε.</summary>
    public static readonly double WeightRows = 200;
    public static readonly double MostWeightShare = 0.15;

    /// <summary>A bin of weights with fewer rows may be noise alone.</summary>
    public static readonly double EmptyWeightRows = 9;

    /// <summary>The same for the bin after a full one. There are few of those, so noise has few chances.</summary>
    public static readonly double EmptyNextWeightRows = 2.25;

    /// <summary>The cap cuts the weights of this many rows for each cell, and of at most this share of all.</summary>
    public static readonly double CappedRows = 40;
    public static readonly double MostCappedShare = 0.1;

    /// <summary>About how many times the noise grows with weights: the cap over the mean weight.</summary>
    public static readonly double WeightNoise = 3;

    // The bins that all cells share.

    public static readonly double SharedBins = 9;

    /// <summary>At 0 the bins hold equal shares of the table. Toward 1, those at the ends hold less.</summary>
    public static readonly double TowardEnds = 0.3;

    /// <summary>The shares of the table that lie beyond three further edges.</summary>
    public static readonly double LowTailShare = 0.02;
    public static readonly double HighTailShare = 0.03;
    public static readonly double HighestTailShare = 0.008;

    /// <summary>A tie that holds this share of the table has a shared bin of its own.</summary>
    public static readonly double SharedTieShare = 0.04;

    /// <summary>Shared edges are dropped if they lie nearer to such a tie than a bin's share over this.</summary>
    public static readonly double TieRoomDivisor = 3;

    /// <summary>To be round, a shared edge may move by this share of the rows on its nearer side.</summary>
    public static readonly double SharedEdgeRounding = 0.01;

    /// <summary>Each shared bin has this many steps of the grid from which cells take their own edges.</summary>
    public static readonly double GridSteps = 64;

    /// <summary>At 0 the steps of a bin are equally wide. At 1 they hold equal shares of the table.</summary>
    public static readonly double GridFollowsShape = 0.5;

    /// <summary>Beyond the shared edges, the grid's first step is this share of the table's spread.</summary>
    public static readonly double FirstOuterStep = 0.004;

    /// <summary>Each further step is wider by this share.</summary>
    public static readonly double OuterWidening = 0.18;

    /// <summary>Beyond the grid, each step is this many times the one before.</summary>
    public static readonly double FarGrowth = 4;

    // One cell. A look is a noisy histogram that only serves to place the cell's edges.

    /// <summary>The first look's share of the cell's ε. It takes less if that gives it this many rows.</summary>
    public static readonly double RoughShare = 0.12;
    public static readonly double RoughRows = 100;

    /// <summary>A count of fewer rows is partly taken for noise.</summary>
    public static readonly double ClearRows = 4;

    /// <summary>A bin is crowded if it has this many rows more than the table's shape explains.</summary>
    public static readonly double CrowdedRows = 4.5;

    /// <summary>It is crowded too if it has this many in all.</summary>
    public static readonly double LargeBinRows = 12;

    /// <summary>A closer look splits each crowded bin into this many parts.</summary>
    public static readonly double CloserParts = 16;

    /// <summary>A closer look gives the fullest bin this many rows, within two shares of the cell's ε.</summary>
    public static readonly double CloserRows = 20;
    public static readonly double LeastCloserShare = 0.04;
    public static readonly double MostCloserShare = 0.25;

    /// <summary>A part is a spike if it has this many rows more than an even split would give it.</summary>
    public static readonly double SpikeRows = 3.5;

    /// <summary>A spike gets another look if it holds this share of the cell, and this many rows at its ε.</summary>
    public static readonly double LargeSpikeShare = 0.1;
    public static readonly double LargeSpikeRows = 150;

    /// <summary>The share of a cell's rows that is taken to follow the table, whatever the looks show.</summary>
    public static readonly double TableLikeShare = 0.15;

    /// <summary>A cell of n rows gets the square root of this times n bins: 24 for 1,000 rows.</summary>
    public static readonly double SquaredBinsPerRow = 0.6;
    public static readonly double FewestBins = 6;
    public static readonly double MostBins = 200;

    /// <summary>Light bins are joined until they hold this share of what a bin should.</summary>
    public static readonly double LightestBin = 0.7;

    /// <summary>As <see cref="TowardEnds"/>, for a cell's own bins.</summary>
    public static readonly double OwnTowardEnds = 0.6;

    // Reading.

    /// <summary>Within a bin, this share of the rows is spread evenly. The rest follows the table's shape.</summary>
    public static readonly double EvenlySpread = 0.1;

    /// <summary>
    /// A segment of the shape is read as a tie if it is at most this share of its value wide, and holds more rows than
    /// lie within this many of its widths around it.
    /// </summary>
    public static readonly double WidestTie = 0.01;
    public static readonly double TieSurroundings = 3;

    /// <summary>Rounding moves an estimate's rank by up to these shares of the noise and of the count.</summary>
    public static readonly double RoundingDeviations = 0.08;
    public static readonly double RoundingShare = 2e-5;

    /// <summary>Before a sum is read, it gains this share of its noise in rows that follow the table.</summary>
    public static readonly double PriorDeviations = 0.1;

    /// <summary>A sum of sketches keeps about this many of their edges.</summary>
    public static readonly double MergedEdges = 512;

    // Forecasts. The benchmark `sketches` prints them beside the measured error.

    public static readonly double ForecastNoise = 1.0;
    public static readonly double ForecastWithinBins = 0.5;
    public static readonly double ForecastLargestError = 0.4;

    /// <summary>In a cell with fewer rows, weights add an error of more than about 5 percentile points.</summary>
    public static readonly double RowsForWeights = 200;
}
