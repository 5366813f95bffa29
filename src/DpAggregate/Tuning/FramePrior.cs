using DpAggregate.Lines;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Privacy.Sampling;

namespace DpAggregate.Tuning;

/// <summary>
/// Real quantiles lie near each other, at a place and a scale that are not known. So the prior of <see cref="Joint"/>
/// is a mixture of frames of many widths: the estimates pay for finding the data once, and not once each.
/// </summary>
internal static class FramePrior
{
    /// <summary>Widths count in halvings of the line. These run from several decades to a tenth of one.</summary>
    private const int WidestHalvings = 3;
    private const int LastWideHalvings = 9;
    private const int MostHalvings = 55;

    /// <summary>
    /// Halving a frame doubles the weight of each estimate but one, which would squeeze a long list together. So the
    /// prior takes back all but this many doublings.
    /// </summary>
    private const int MostDoublings = 8;

    /// <summary>Up to the frames that ordinary data fills, it leaves only this share of those.</summary>
    private const double OrdinaryShare = 0.75;
    private const int LastOrdinaryHalvings = 12;

    /// <summary>The whole line, and then ever narrower frames. Each width is tiled twice, half a frame apart.</summary>
    public static Tiling[] Tilings(PointRange line, double[] drawn, double outerNats)
    {
        int lineBits = (int)Math.Ceiling(Math.Log(line.Size.ToDouble(), 2)) + 1;
        List<Tiling> tilings = [new Tiling(line, lineBits, line.Size, Weight.One)];
        int skipped = NeedsWideFrames(drawn.Length, outerNats) ? 0 : LastWideHalvings;
        foreach (int halvings in Halvings())
        {
            if (drawn.Length > 1 && halvings > skipped)
            {
                int ordinary = Math.Min(LastOrdinaryHalvings, halvings);
                double rewarded = (OrdinaryShare * (ordinary - skipped)) + (halvings - ordinary);
                double left = rewarded * Math.Min(MostDoublings, drawn.Length - 1);
                Weight prior = Weight.Exp((left - (halvings * (drawn.Length - 1))) * Math.Log(2));
                int bits = lineBits - halvings;
                tilings.Add(new Tiling(line, bits, (Point)1 << bits, prior));
                tilings.Add(new Tiling(line, bits, (Point)1 << (bits - 1), prior));
            }
        }

        return tilings.ToArray();
    }

    /// <summary>
    /// With large outer parts, estimates stay in ordinary data unaided, and one forward pass will do.
    /// </summary>
    private static bool NeedsWideFrames(int drawn, double outerNats) => outerNats < Math.Min(70, 22 + (4 * drawn));

    /// <summary>Narrow frames, for data that crowds into a sliver of its size, come in larger steps.</summary>
    private static IEnumerable<int> Halvings()
    {
        for (int halvings = WidestHalvings; halvings <= MostHalvings; )
        {
            yield return halvings;
            halvings += halvings < LastWideHalvings ? 1 : (halvings < 35 ? 2 : 5);
        }
    }
}
