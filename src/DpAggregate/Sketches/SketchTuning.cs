namespace DpAggregate.Sketches;

/// <summary>
/// The constants that tune sketches. Privacy and the intervals' coverage depend on none of them. <c>bench sketches</c>
/// measures their effect. A number of nats is a number of rows times the ε that is spent on them.
/// </summary>
internal static class SketchTuning
{
    // The whole table.

    /// <summary>The table's count is fine enough once it is this many times the scale of its noise.</summary>
    public const double CountNats = 8;

    /// <summary>What the table's shape gets, within the shares of ε below.</summary>
    public const double ShapeNats = 800;
    public const double LeastShapeShare = 0.015;
    public const double UsualShapeShare = 0.2;

    /// <summary>
    /// A small table takes up to this share, to reach the nats without which it would not find its data.
    /// </summary>
    public const double MostShapeShare = 0.5;
    public const double LeastShapeNats = 200;

    /// <summary>The part of that which pays for the histogram of tails and ties.</summary>
    public const double TailsShare = 0.25;

    /// <summary>
    /// From these nats on, quantiles reach far enough into the tails, and there is no such histogram.
    /// </summary>
    public const double NatsWithoutTails = 7500;

    public const double NatsPerQuantile = 35;
    public const int FewestQuantiles = 5;
    public const int MostQuantiles = 39;

    /// <summary>Where there is no histogram, each further quantile leaves this share of the last one's tail.</summary>
    public const double TailQuantileRatio = 0.3;
    public const int MostTailQuantiles = 5;

    /// <summary>Each bin of a tail is this many times as wide as the one before.</summary>
    public const double TailGrowth = 1.6;
    public const int TailBins = 29;

    /// <summary>A tail ends where two bins together have fewer nats than this.</summary>
    public const double EmptyTailNats = 2.5;

    /// <summary>A drawn value is a tie if the rows at exactly that value have this many nats.</summary>
    public const double TieNats = 4.5;

    /// <summary>A drawn value may be a tie that was rounded by this share of itself.</summary>
    public const double TieRounding = 0.004;

    /// <summary>
    /// The points of the shape that all the sketches of a release carry between them, and each one's limits.
    /// </summary>
    public const double ShapePointsInAll = 3e6;
    public const int FewestShapePoints = 16;
    public const int MostShapePoints = 128;

    // Weights.

    public const double WeightNats = 200;
    public const double MostWeightShare = 0.15;

    /// <summary>A bin of weights with fewer nats may be noise alone.</summary>
    public const double EmptyWeightNats = 9;

    /// <summary>
    /// The cap cuts the weights of this many nats of each cell, and of at most this share of the rows.
    /// </summary>
    public const double CappedNats = 40;
    public const double MostCappedShare = 0.1;

    /// <summary>About how many times the noise grows with weights: the cap over the mean weight.</summary>
    public const double WeightNoise = 3;

    // The bins that all cells share.

    public const double SharedBins = 9;

    /// <summary>How far bins follow a spacing that is closer toward the ends, and not an even one.</summary>
    public const double TowardEnds = 0.3;
    public const double LowTailEdge = 0.02;
    public const double HighTailEdge = 0.97;
    public const double HighestTailEdge = 0.992;

    /// <summary>A tie that holds this share of the table has a shared bin of its own.</summary>
    public const double SharedTieShare = 0.04;

    /// <summary>Each shared bin has this many steps of the grid from which cells take their own edges.</summary>
    public const int GridSteps = 64;

    /// <summary>The grid's steps follow the table's shape by this share, and are otherwise equally wide.</summary>
    public const double GridFollowsShape = 0.5;

    /// <summary>
    /// Beyond the shared edges, the grid's first step as a share of the table's spread, and its growth.
    /// </summary>
    public const double FirstOuterStep = 0.004;
    public const double OuterGrowth = 1.18;

    /// <summary>The same growth beyond the grid.</summary>
    public const double FarGrowth = 4;

    // One cell.

    /// <summary>
    /// The rough look's share of the cell's ε. It takes less if the gate's count shows that these nats do.
    /// </summary>
    public const double RoughShare = 0.12;
    public const double RoughNats = 100;

    /// <summary>A count with fewer nats is partly taken for noise.</summary>
    public const double ClearNats = 4;

    /// <summary>
    /// A bin is crowded if it has these nats more than the table's shape explains, or this many in all.
    /// </summary>
    public const double CrowdedNats = 4.5;
    public const double LargeBinNats = 12;

    /// <summary>A closer look splits each crowded bin into this many.</summary>
    public const int CloserParts = 16;

    /// <summary>What a closer look gives the fullest bin, within these shares of the cell's ε.</summary>
    public const double CloserNats = 20;
    public const double LeastCloserShare = 0.04;
    public const double MostCloserShare = 0.25;

    /// <summary>A part is a spike if it has these nats more than an even split would give it.</summary>
    public const double SpikeNats = 3.5;

    /// <summary>A spike gets another look if it holds this share of the cell, and these nats of the cell's ε.</summary>
    public const double LargeSpikeShare = 0.1;
    public const double LargeSpikeNats = 150;

    /// <summary>The share of a cell's rows that is taken to follow the table, whatever the looks show.</summary>
    public const double TableLikeShare = 0.15;

    /// <summary>A cell of n nats has the square root of this times n bins.</summary>
    public const double BinsPerRootNat = 0.6;
    public const int FewestBins = 6;
    public const int MostBins = 200;

    /// <summary>Light bins are joined until they hold this share of what a bin should.</summary>
    public const double LightestBin = 0.7;

    /// <summary>As <see cref="TowardEnds"/>, for a cell's own bins.</summary>
    public const double OwnTowardEnds = 0.6;

    // Reading.

    /// <summary>
    /// Within a bin, this share of the rows is spread evenly, and the rest follows the table's shape.
    /// </summary>
    public const double EvenlySpread = 0.1;

    /// <summary>An estimate is rounded by up to this share of the noise's deviation, and of the count.</summary>
    public const double RoundingDeviations = 0.08;
    public const double RoundingShare = 2e-5;

    /// <summary>
    /// Rows that follow the table are added to a sum before it is read: this many deviations of its noise.
    /// </summary>
    public const double PriorDeviations = 0.1;

    /// <summary>A sum of sketches keeps about this many of their edges.</summary>
    public const int MergedEdges = 512;

    // Forecasts, which `bench sketch-forecast` compares with what happens.

    public const double ForecastNoise = 1.0;
    public const double ForecastWithinBins = 0.5;
    public const double ForecastLargestError = 0.4;

    /// <summary>In a cell with fewer nats, weights add an error of more than about 5 percentile points.</summary>
    public const double NatsForWeights = 200;
}
