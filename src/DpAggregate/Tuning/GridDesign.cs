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
    /// <summary>Rows beyond a bound are tied on it, so it gets this share of the line.</summary>
    private const double BoundShare = 0.03;

    /// <summary>The share of the line for values with fewer digits than a round one.</summary>
    private const double RounderShare = 0.41;
    private const double EvenRounderShare = 0.2;

    /// <summary>Unlikely decades are laid this many to a stretch.</summary>
    private const int FarDecades = 16;

    /// <summary>Masses, where a likely decade has 1.</summary>
    private const double FarDecadeMass = 2e-5;
    private const double NegativeMass = 0.4;
    private const double ZeroMass = 1;

    private const long DaysInYear = 365;

    private readonly Domain domain;
    private readonly CellScale scale;
    private readonly int digits;
    private readonly long first;
    private readonly long last;
    private readonly List<Extent> extents = [];

    private GridDesign(Domain domain, ValueKind kind, int digits)
    {
        this.domain = domain;
        this.digits = digits;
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
        return new GridCells(design.scale, design.extents, even ? EvenRounderShare : RounderShare);
    }

    private static long FirstCellOf(int decade) => 1 + ((decade - Cells.LowestExponent) * Cells.PerDecade);

    /// <summary>The positive numbers. Each likely decade has the same mass, spread by Benford's law.</summary>
    private List<Extent> Decades()
    {
        // Most tables hold numbers from 1 to 1,000,000, or within a few decades of their bounds.
        double largest = Math.Max(Math.Abs(domain.Lower), Math.Abs(domain.Upper));
        bool bounded = domain.HasLower && domain.HasUpper && largest > 0;
        int top = bounded ? (int)Math.Ceiling(Math.Log10(largest)) - 1 : 5;
        int bottom = bounded ? top - 2 : 0;

        List<Extent> decades = [];
        int[] leads = [1, 2, 3, 5, 10];
        for (int decade = Cells.LowestExponent, next; decade <= Cells.HighestExponent; decade = next)
        {
            if (decade < bottom - 8 || decade > top + 12)
            {
                next = Math.Min(decade + FarDecades, decade < bottom ? bottom - 8 : int.MaxValue);
                double mass = FarDecadeMass * (next - decade);
                decades.Add(new Extent(FirstCellOf(decade), FirstCellOf(next) - 1, mass, digits - 1));
                continue;
            }

            next = decade + 1;
            double fading = Math.Pow(0.4, Math.Max(0, bottom - decade)) * Math.Pow(0.6, Math.Max(0, decade - top));
            for (int i = 1; i < leads.Length; i++)
            {
                long from = FirstCellOf(decade) + ((leads[i - 1] - 1) * scale.Spacings[0]);
                long to = FirstCellOf(decade) + ((leads[i] - 1) * scale.Spacings[0]);
                double mass = fading * Math.Log10((double)leads[i] / leads[i - 1]);
                decades.Add(new Extent(from, to - 1, mass, DigitsIn(decade) - 1));
            }
        }

        return decades;
    }

    private int DigitsIn(int decade)
    {
        // Whole numbers below 10,000 are always round, so that years survive.
        int least = Math.Max(digits, decade == 3 ? 4 : 0);
        double forBounds = decade + 1 - Math.Floor(Math.Log10(WidestUnit));
        return (int)Math.Min(scale.Spacings.Length, Math.Max(least, forBounds));
    }

    /// <summary>The positive lengths of time, likeliest from a second to a year.</summary>
    private List<Extent> Durations()
    {
        List<Extent> doublings = [];
        for (int bits = 0; bits < 62; bits++)
        {
            long from = 1L << bits;
            double fading = Math.Pow(0.75, Math.Max(0, Math.Max(20 - bits, bits - 45)));
            int coarse = SpacingAtMost(from / Math.Pow(10, digits - 1));
            doublings.Add(new Extent(from, (2 * from) - 1, fading * Math.Log10(2), coarse));
        }

        return doublings;
    }

    /// <summary>Dates and times, likeliest from 1970 to 2040.</summary>
    private List<Extent> Eras(long day)
    {
        long year = DaysInYear * day;
        long[] edges =
        [
            Math.Min(first, -70 * year),
            -70 * year,
            0,
            70 * year,
            130 * year,
            Math.Max(last + 1, 130 * year),
        ];
        double[] masses = [0.01, 0.2, 1, 0.05, 0.001];
        int coarse = SpacingAtMost(digits > 3 ? TickScale.Second : TickScale.Minute);
        List<Extent> eras = [];
        for (int i = 0; i < masses.Length; i++)
        {
            eras.Add(new Extent(edges[i], edges[i + 1] - 1, masses[i], day == 1 ? 0 : coarse));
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
        double negative = domain.HasLower ? 1 : NegativeMass;
        List<Extent> all = positive.ConvertAll(side => new Extent(
            -side.Last,
            -side.First,
            side.Mass * negative,
            side.Coarse
        ));
        all.Reverse();
        all.Add(Point(0, ZeroMass));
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
        extents.Insert(0, Point(first, total * ShareOfEnd(domain.HasLower, domain.Lower)));
        if (last > first)
        {
            extents.Add(Point(last, total * ShareOfEnd(domain.HasUpper, domain.Upper)));
        }
    }

    private static double ShareOfEnd(bool isBound, double value) =>
        isBound ? BoundShare * (value == 0 ? 3 : 1) : FarDecadeMass / 10;

    private Extent Point(long cell, double mass) => new(cell, cell, mass, scale.Spacings.Length - 1);
}
