using DpAggregate.Lines;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Privacy.Mechanisms;

/// <summary>
/// The recursive mechanism of Kaplan, Schnapp and Stemmer: draw the middle quantile, split the points there, and
/// recurse. A row is in one part on each level, so it pays once per level.
/// </summary>
internal sealed class Recursive : Mechanism
{
    private const ulong One = 1UL << Noise.FractionBits;

    private readonly double[] quantiles;

    /// <summary>p for each quantile, where it sits within its part, in units of 2^-52.</summary>
    private readonly ulong[] positions;

    /// <param name="quantiles">Distinct and ascending.</param>
    /// <param name="levelEpsilon">The ε of each level.</param>
    /// <param name="exponent">The least λ·h. It matters for accuracy only.</param>
    /// <param name="range">The point line.</param>
    /// <param name="logDelta">If δ is above 0, the levels are added up under zCDP, with this δ.</param>
    public Recursive(
        double[] quantiles,
        double levelEpsilon,
        double exponent,
        PointRange range,
        double logDelta = double.NegativeInfinity
    )
    {
        Proof.NeedsQuantiles(quantiles);
        Proof.Needs(levelEpsilon > 0, "a level has no ε");
        this.quantiles = quantiles;
        Range = range;
        positions = new ulong[quantiles.Length];
        Decays = new double[quantiles.Length];
        Depths = new long[quantiles.Length];
        Calibrate(0, quantiles.Length);
        Cost = Price(levelEpsilon, quantiles.Length, logDelta);

        void Calibrate(int from, int to)
        {
            if (from < to)
            {
                int middle = Middle(from, to);
                double below = from == 0 ? 0 : quantiles[from - 1];
                double above = to == quantiles.Length ? 1 : quantiles[to];
                positions[middle] = (ulong)((quantiles[middle] - below) / (above - below) * One);

                // A row moves rank(z) - p·n by 1 - p or by -p.
                Decays[middle] = levelEpsilon / (2 * Math.Max(Position(middle), 1 - Position(middle)));
                Depths[middle] = (long)Math.Ceiling(exponent / Decays[middle]) + 1;
                Calibrate(from, middle);
                Calibrate(middle + 1, to);
            }
        }
    }

    public override PointRange Range { get; }

    public override Budget Cost { get; }

    /// <summary>λ for each quantile.</summary>
    public double[] Decays { get; }

    /// <summary>h for each quantile.</summary>
    public long[] Depths { get; }

    /// <summary>L = ⌈log₂(m + 1)⌉.</summary>
    public static int Levels(int count) => count == 0 ? 0 : 1 + Levels(count / 2);

    /// <summary>
    /// The quantile that is drawn first among those from <paramref name="from"/> up to <paramref name="to"/>.
    /// </summary>
    public static int Middle(int from, int to) => (from + to) / 2;

    public double Position(int index) => (double)(long)positions[index] / One;

    public override Pending Start(long count, Noise noise)
    {
        // A centre strays from q·n by the errors of the draws above it, which are nearly always far less than h.
        RankRange[] windows = new RankRange[quantiles.Length];
        for (int i = 0; i < windows.Length; i++)
        {
            windows[i] = Draw.Window((long)(quantiles[i] * count), Depths[i] + (Depths[i] / 2) + 2, count);
        }

        return new Pending(windows, column => DrawAll(column, noise));
    }

    /// <summary>
    /// Under zCDP, an exponential mechanism costs ρ = ε²/8 (Cesar and Rogers), and ρ gives ε = ρ + 2√(ρ·ln(1/δ)) (Bun
    /// and Steinke).
    /// </summary>
    private static Budget Price(double levelEpsilon, int count, double logDelta)
    {
        double rho = Levels(count) * levelEpsilon * levelEpsilon / 8;
        bool pure = double.IsNegativeInfinity(logDelta);
        double epsilon = pure ? Levels(count) * levelEpsilon : rho + (2 * Math.Sqrt(-rho * logDelta));
        return new Budget(epsilon + (count * Draw.RoundingEpsilon), logDelta);
    }

    private Point[] DrawAll(IPointColumn column, Noise noise)
    {
        Point[] estimates = new Point[quantiles.Length];
        DrawPart(0, quantiles.Length, Range, 0, column.Count);
        return estimates;

        // The part's rows are those at positions firstRank up to endRank. A point equal to a split goes left.
        void DrawPart(int from, int to, PointRange part, long firstRank, long endRank)
        {
            int middle = Middle(from, to);
            Point offset = Point.Product(positions[middle], (ulong)(endRank - firstRank));
            long whole = (long)((offset.High << (64 - Noise.FractionBits)) | (offset.Low >> Noise.FractionBits));
            Draw draw = new(column, firstRank + whole, Decays[middle], Depths[middle], part);
            DrawnPoint split = noise.Take(draw, (double)(long)(offset.Low & (One - 1)) / One);
            estimates[middle] = split.Point;
            if (to - from > 1)
            {
                long rank = split.Rank ?? column.Rank(split.Point);
                DrawPart(from, middle, new PointRange(part.First, split.Point), firstRank, rank);
                if (middle + 1 < to)
                {
                    DrawPart(middle + 1, to, new PointRange(split.Point, part.Last), rank, endRank);
                }
            }
        }
    }
}
