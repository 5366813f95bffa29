using DpAggregate.Lines;
using DpAggregate.Lines.Grids;
using DpAggregate.Requests;

namespace DpAggregate.Tuning;

/// <summary>
/// Where the values of a table are likely to lie, given the column's type and the bounds. All of it is public, so it
/// affects accuracy alone.
/// </summary>
internal sealed class GridDesign
{
    /// <summary>Unlikely decades are laid this many to a stretch.</summary>
    private const int FarDecades = 16;

    /// <summary>
    /// Most tables hold numbers from 1 up to this power of ten, or within a few decades of their bounds.
    /// </summary>
    private const int HighestLikelyDecade = 5;
    private const int DecadesUnderBound = 2;

    /// <summary>So many decades beyond the likely ones fade. The rest are far.</summary>
    private const int FadingDecadesBelow = 8;
    private const int FadingDecadesAbove = 12;

    /// <summary>A second and a year are about 2 to these powers in microseconds.</summary>
    private const int SecondBits = 20;
    private const int YearBits = 45;
    private const int MostDurationBits = 62;

    private const long DaysInYear = 365;

    /// <summary>The years at which eras meet, and each era's mass.</summary>
    private static readonly int[] EraYears = [1900, 1970, 2040, 2100];
    private static readonly double[] EraMasses = [0.01, 0.2, 1, 0.05, 0.001];

    /// <summary>A decade is cut at these leading digits, so that Benford's law holds roughly within it.</summary>
    private static readonly int[] Leads = [1, 2, 3, 5, 10];

    /// <summary>Values with this many more digits than a round one each get half of what is left of the line.</summary>
    private static readonly int[] FinerDigits = [1, 2, 4, 7];

    private readonly Domain domain;
    private readonly CellScale scale;
    private readonly int digits;
    private readonly bool whole;
    private readonly long first;
    private readonly long last;
    private readonly List<Extent> extents = [];

    private GridDesign(Domain domain, ValueKind kind, int digits)
    {
        this.domain = domain;
        this.digits = digits;
        whole = kind == ValueKind.Whole;
        scale = CellScale.For(kind);
        first = scale.CellOf(domain.Lower);
        last = scale.CellOf(domain.Upper);
    }

    /// <summary>With both bounds, round values lie at most this far apart.</summary>
    private double WidestUnit =>
        domain.HasLower && domain.HasUpper ? (domain.Upper - domain.Lower) / Math.Pow(10, digits - 1) : double.MaxValue;

    /// <param name="domain">The bounds.</param>
    /// <param name="kind">The column's type.</param>
    /// <param name="digits">The significant digits of a round value.</param>
    /// <param name="even">Whether the roundest values get less of the line than usual.</param>
    public static GridCells For(Domain domain, ValueKind kind, int digits, bool even = false)
    {
        GridDesign design = new(domain, kind, digits);
        List<Extent> likely = kind switch
        {
            ValueKind.Real or ValueKind.Whole => design.Mirrored(design.Decades()),
            ValueKind.Duration => design.Mirrored(design.Durations()),
            _ => design.Eras(kind == ValueKind.Date ? 1 : TickScale.Day),
        };
        design.KeepWithinBounds(likely);
        double rounderShare = even ? Tuned.Values.EvenRounderShare : Tuned.Values.RounderShare;
        return new GridCells(design.scale, design.extents, extent => design.Shares(extent, rounderShare));
    }

    /// <summary>How an extent's width is shared among its levels of roundness.</summary>
    private double[] Shares(Extent extent, double rounderShare)
    {
        double[] shares = new double[scale.Spacings.Length];
        for (int level = 0; level < extent.Coarse; level++)
        {
            shares[level] = rounderShare / extent.Coarse;
        }

        shares[extent.Coarse] = Tuned.Values.RoundShare;

        // Most estimates are then short, and none is out of reach.
        int finest = FinestLevel(extent);
        double left = 1 - rounderShare - Tuned.Values.RoundShare;
        foreach (int moreDigits in FinerDigits)
        {
            left /= 2;
            shares[Math.Min(finest, extent.Coarse + moreDigits)] += left;
        }

        shares[shares.Length - 1] += left;
        return shares;
    }

    /// <summary>In a column of whole numbers, that is the level of the last digit before the decimal point.</summary>
    private int FinestLevel(Extent extent)
    {
        int last = scale.Spacings.Length - 1;
        return whole ? Math.Max(0, Math.Min(last, DecadeOf(extent.First))) : last;
    }

    private static int DecadeOf(long cell) => (int)((Math.Abs(cell) - 1) / Cells.PerDecade) + Cells.LowestExponent;

    private static long FirstCellOf(int decade) => 1 + ((decade - Cells.LowestExponent) * Cells.PerDecade);

    /// <summary>The positive numbers. Each likely decade has the same mass, spread by Benford's law.</summary>
    private List<Extent> Decades()
    {
        double largest = Math.Max(Math.Abs(domain.Lower), Math.Abs(domain.Upper));
        bool bounded = domain.HasLower && domain.HasUpper && largest > 0;
        int top = bounded ? (int)Math.Ceiling(Math.Log10(largest)) - 1 : HighestLikelyDecade;
        int bottom = bounded ? top - DecadesUnderBound : 0;
        int lowestNear = whole ? 0 : Math.Min(0, bottom) - FadingDecadesBelow;

        List<Extent> decades = [];
        for (int decade = Cells.LowestExponent, next; decade <= Cells.HighestExponent; decade = next)
        {
            if (decade < lowestNear || decade > top + FadingDecadesAbove)
            {
                next = Math.Min(decade + FarDecades, decade < lowestNear ? lowestNear : int.MaxValue);
                double mass = Tuned.Values.FarMass * (next - decade);
                decades.Add(new Extent(FirstCellOf(decade), FirstCellOf(next) - 1, mass, digits - 1));
                continue;
            }

            next = decade + 1;
            for (int i = 1; i < Leads.Length; i++)
            {
                long from = FirstCellOf(decade) + ((Leads[i - 1] - 1) * scale.Spacings[0]);
                long to = FirstCellOf(decade) + ((Leads[i] - 1) * scale.Spacings[0]);
                double mass = MassOf(decade, bottom, top) * Math.Log10((double)Leads[i] / Leads[i - 1]);
                decades.Add(new Extent(from, to - 1, mass, DigitsIn(decade) - 1));
            }
        }

        return decades;
    }

    /// <summary>A bound that is far too loose must not make ordinary numbers unlikely.</summary>
    private static double MassOf(int decade, int bottom, int top)
    {
        if (decade >= bottom)
        {
            return Math.Pow(Tuned.Values.FadingAbove, Math.Max(0, decade - top));
        }

        double asOrdinary = Tuned.Values.UnderBoundMass * Math.Pow(Tuned.Values.FadingBelow, Math.Max(0, -decade));
        return Math.Max(Math.Pow(Tuned.Values.FadingBelow, bottom - decade), bottom > 0 ? asOrdinary : 0);
    }

    private int DigitsIn(int decade)
    {
        // Whole numbers below 10,000 are always round, so that years survive.
        const int YearDigits = 4;
        int least = Math.Max(digits, decade == YearDigits - 1 ? YearDigits : 0);
        double forBounds = decade + 1 - Math.Floor(Math.Log10(WidestUnit));
        double most = whole ? Math.Min(scale.Spacings.Length, decade + 1) : scale.Spacings.Length;
        return (int)Math.Min(most, Math.Max(least, forBounds));
    }

    /// <summary>The positive lengths of time, likeliest from a second to a year.</summary>
    private List<Extent> Durations()
    {
        List<Extent> doublings = [];
        for (int bits = 0; bits < MostDurationBits; bits++)
        {
            long from = 1L << bits;
            double fading = Math.Pow(
                Tuned.Values.DurationFading,
                Math.Max(0, Math.Max(SecondBits - bits, bits - YearBits))
            );
            int coarse = SpacingAtMost(from / Math.Pow(10, digits - 1));
            doublings.Add(new Extent(from, (2 * from) - 1, fading * Math.Log10(2), coarse));
        }

        return doublings;
    }

    /// <summary>Dates and times, likeliest from 1970 to 2040.</summary>
    private List<Extent> Eras(long day)
    {
        List<long> edges = [.. Array.ConvertAll(EraYears, year => (year - 1970) * DaysInYear * day)];
        edges.Insert(0, Math.Min(first, edges[0]));
        edges.Add(Math.Max(last + 1, edges[edges.Count - 1]));
        int coarse = SpacingAtMost(digits > 3 ? TickScale.Second : TickScale.Minute);
        List<Extent> eras = [];
        for (int i = 0; i < EraMasses.Length; i++)
        {
            eras.Add(new Extent(edges[i], edges[i + 1] - 1, EraMasses[i], day == 1 ? 0 : coarse));
        }

        return eras;
    }

    private int SpacingAtMost(double microseconds)
    {
        double widest = Math.Min(microseconds, WidestUnit * TickScale.Second);
        int level = Array.FindIndex(scale.Spacings, spacing => spacing <= widest);
        return level >= 0 ? level : scale.Spacings.Length - 1;
    }

    /// <summary>The negative values, zero and the positive ones.</summary>
    private List<Extent> Mirrored(List<Extent> positive)
    {
        double negative = domain.HasLower ? 1 : Tuned.Values.NegativeMass;
        List<Extent> all = positive.ConvertAll(side => new Extent(
            -side.Last,
            -side.First,
            side.Mass * negative,
            side.Coarse
        ));
        all.Reverse();
        all.Add(Single(0, Tuned.Values.ZeroMass));
        all.AddRange(positive);
        return all;
    }

    /// <summary>Cuts the extents at the bounds, each of which becomes an extent of its own.</summary>
    private void KeepWithinBounds(List<Extent> likely)
    {
        double total = 0;
        foreach (Extent extent in likely)
        {
            long from = Math.Max(extent.First, first + 1);
            long to = Math.Min(extent.Last, last - 1);
            if (from <= to)
            {
                double mass = extent.Mass * (to - from + 1) / (extent.Last - extent.First + 1);
                extents.Add(new Extent(from, to, mass, extent.Coarse));
                total += mass;
            }
        }

        total = total > 0 ? total : 1;
        extents.Insert(0, Single(first, total * ShareOfEnd(domain.HasLower)));
        if (last > first)
        {
            extents.Add(Single(last, total * ShareOfEnd(domain.HasUpper)));
        }
    }

    private static double ShareOfEnd(bool isBound) => isBound ? Tuned.Values.BoundShare : Tuned.Values.FarMass / 10;

    private Extent Single(long cell, double mass) => new(cell, cell, mass, scale.Spacings.Length - 1);
}
