namespace DpAggregate.Tuning;

/// <summary>
/// Every number that was chosen by measuring. Privacy depends on none of them. The benchmark <c>tuning</c> halves and
/// doubles each in turn, which is why they are fields and not constants.
/// </summary>
/// <remarks>
/// Most sizes are in effective rows: rows times ε. A draw that misses by k effective rows is e^k times less likely.
/// </remarks>
internal static class Tuned
{
    /// <summary>How much of ε the gate's count gets.</summary>
    public static class Count
    {
        /// <summary>A joint draw of m quantiles wants this share over m + 1, within the next two limits.</summary>
        public static readonly double ShareOfAllParts = 0.85;
        public static readonly double LeastShare = 0.08;
        public static readonly double MostShare = 0.17;

        /// <summary>With δ = 0 no threshold must be cleared, and a small group spends this share.</summary>
        public static readonly double PublicGroupShare = 0.13;

        /// <summary>The most that the count gets when a short list comes near an end with no bound.</summary>
        public static readonly double NearEndShare = 0.32;
    }

    /// <summary>Which mechanism <c>auto</c> picks.</summary>
    public static class Auto
    {
        /// <summary>A group of up to this many rows is quick to read whole.</summary>
        public static readonly double SmallRows = 6000;

        /// <summary>The same for a long list, for which slices are quicker and do better on ties.</summary>
        public static readonly double SmallRowsOfLongList = 2000;

        /// <summary>With fewer effective rows for each quantile, a draw cannot find all 15 digits of a tie.</summary>
        public static readonly double RowsForAllDigits = 250;

        /// <summary>A group with more than that is read whole only if this divides its error by so much.</summary>
        public static readonly double WorthwhileGain = 1.5;

        /// <summary>At a large ε that can be a fraction of a rank, so it must also save this many.</summary>
        public static readonly double WorthwhileRanks = 1;

        /// <summary>
        /// Between two ties, an interpolated estimate is off by this share of the rows between draws.
        /// </summary>
        public static readonly double TieError = 0.6;

        /// <summary>The most that quantiles times rows may be in a joint draw. It limits the time.</summary>
        public static readonly double MostEntries = 1.2e6;
    }

    /// <summary>Which quantiles are drawn, and how far they keep from an end with no bound.</summary>
    public static class Margins
    {
        /// <summary>Deciles are drawn this many effective rows apart, or they could slip into a gap together.</summary>
        public static readonly double DecileSpacing = 11;

        /// <summary>Longer lists are drawn further apart, by this power of their length.</summary>
        public static readonly double SpacingPower = 0.4;

        /// <summary>Every quantile keeps this many effective rows from the end.</summary>
        public static readonly double Least = 10;

        /// <summary>From this size on, the margin grows by so much for each factor of e, up to a limit.</summary>
        public static readonly double GrowsFrom = 100;
        public static readonly double Growth = 7;
        public static readonly double MostGrowth = 24;

        /// <summary>
        /// A list of this many draws holds its outer ones near the data. A shorter one needs more margin.
        /// </summary>
        public static readonly double LongList = 5;

        /// <summary>That margin in effective rows, and its growth for each factor of e beyond a size.</summary>
        public static readonly double ShortLeast = 4;
        public static readonly double ShortGrowsFrom = 50;
        public static readonly double ShortGrowth = 2.5;

        /// <summary>It also allows for a count that is too high by this many times the scale of its noise.</summary>
        public static readonly double CountScales = 4;

        /// <summary>One or two quantiles within this many effective rows of that margin get helpers.</summary>
        public static readonly double HelpersWithin = 8;

        /// <summary>So does a lone quartile or tail with fewer effective rows beyond it, even with bounds.</summary>
        public static readonly double LoneTail = 20;

        /// <summary>
        /// Slice and recursive keep so far in that leaving the data is this many times n·λ less likely.
        /// </summary>
        public static readonly double WindowedOdds = 2e6;

        /// <summary>Timestamps crowd into a small part of their decade, and so need this factor more.</summary>
        public static readonly double TimestampCrowding = 1e4;
    }

    /// <summary>The prior of a joint draw. A depth counts the halvings of the line that give a frame.</summary>
    public static class Frames
    {
        /// <summary>Each halving multiplies a list's prior by 2^(m - 1), but by at most 2 to this power.</summary>
        public static readonly double OrdinaryDoublings = 6;

        /// <summary>
        /// Beyond the depths that ordinary data fills, the limit is higher, to hold a list on one tie.
        /// </summary>
        public static readonly double OrdinaryDepths = 12;
        public static readonly double NarrowDoublings = 8;

        /// <summary>
        /// Only wide frames hold both zero and the other values, so the first halvings gain this share.
        /// </summary>
        public static readonly double WideShare = 0.5;
        public static readonly double WideDepths = 2;

        /// <summary>
        /// An estimate that needs this many effective rows to leave the data, and so many more for each quantile,
        /// stays in ordinary data with no frame.
        /// </summary>
        public static readonly double SafeRows = 4;
        public static readonly double SafeRowsEach = 8;

        /// <summary>
        /// Wide frames hardly hold a long list, so it skips this many depths for each quantile past 9.
        /// </summary>
        public static readonly double SkippedEach = 0.125;
    }

    /// <summary>How many digits a budget pays for. Sizes are in effective rows.</summary>
    public static class Digits
    {
        /// <summary>From these sizes on, round values have a fourth and a fifth digit.</summary>
        public static readonly double FourthFrom = 250;
        public static readonly double FifthFrom = 1000;

        /// <summary>With this much for each quantile, a large tie can be hit exactly, and no row is rounded.</summary>
        public static readonly double ExactTiesFrom = 70;

        /// <summary>A tie of up to this size is too small to be worth rounding.</summary>
        public static readonly double SmallTie = 7;

        /// <summary>With less than this beyond it, an outer estimate may slip off a tie that holds every row.</summary>
        public static readonly double SlipsWithin = 24;

        /// <summary>From this many estimates on, the pull of the roundest values adds up along the list.</summary>
        public static readonly double EvenFromQuantiles = 30;

        /// <summary>An estimate keeps one more digit for each so many effective rows in a part.</summary>
        public static readonly double RowsPerDigit = 25;

        /// <summary>An estimate may move by about this many ranks at ε = 1 to become rounder.</summary>
        public static readonly double RoundingRanks = 0.3;
    }

    /// <summary>Where values are likely to lie. A likely decade has the mass 1.</summary>
    public static class Values
    {
        public static readonly double ZeroMass = 0.25;

        /// <summary>The mass of a negative value, against that of its positive twin.</summary>
        public static readonly double NegativeMass = 0.4;

        /// <summary>Each decade below 1 has this share of the mass of the one above it.</summary>
        public static readonly double FadingBelow = 0.4;

        /// <summary>Each decade above a million has this share of the mass of the one below it.</summary>
        public static readonly double FadingAbove = 0.6;

        /// <summary>The mass of a decade far from those.</summary>
        public static readonly double FarMass = 2e-5;

        /// <summary>
        /// With both bounds, the top three decades have the mass 1, and those from 1 up to them this.
        /// </summary>
        public static readonly double UnderBoundMass = 0.5;

        /// <summary>Rows beyond a bound are tied on it, so it gets this share of the line.</summary>
        public static readonly double BoundShare = 0.03;

        /// <summary>
        /// Each doubling of a duration beyond a second or a year has this share of the mass of the last.
        /// </summary>
        public static readonly double DurationFading = 0.75;

        /// <summary>The share of the line for the values that large ties are rounded to.</summary>
        public static readonly double RoundShare = 0.27;

        /// <summary>The share for values with still fewer digits, and the same for a long list.</summary>
        public static readonly double RounderShare = 0.41;
        public static readonly double EvenRounderShare = 0.2;
    }

    /// <summary>When an outer estimate is pulled in after the draw.</summary>
    public static class Fence
    {
        /// <summary>It may lie beyond its neighbour by this many times the span of the inner estimates.</summary>
        public static readonly double Spans = 3;

        /// <summary>With more effective rows beyond it, an estimate hardly ever slips.</summary>
        public static readonly double SafeRows = 25;
    }

    /// <summary>Where intervals place their edges. A step is the distance that an edge's test needs to pass.</summary>
    public static class IntervalEdges
    {
        /// <summary>The share of the budget after the gate that pays for the counts between edges.</summary>
        public static readonly double Share = 0.4;

        /// <summary>The same in a group so small that the gate took <see cref="SmallGroupCount"/> of ε.</summary>
        public static readonly double SmallGroupShare = 0.25;
        public static readonly double SmallGroupCount = 0.35;

        /// <summary>A step in standard deviations of the noise, over √(2·ln(1/α)).</summary>
        public static readonly double Step = 0.72;

        /// <summary>
        /// The nearest edge lies this many steps from its quantile, and the next two further by these.
        /// </summary>
        public static readonly double Nearest = 1.1;
        public static readonly double SecondGap = 0.5;
        public static readonly double ThirdGap = 1.2;

        /// <summary>In a large group the next tie can lie many steps away, so a few more edges leap outward.</summary>
        public static readonly double FirstLeap = 8;
        public static readonly double LeapGrowth = 12;

        /// <summary>The outermost edges lie at least this many steps away.</summary>
        public static readonly double FarSteps = 5;

        /// <summary>Quantiles within this many steps share their edges.</summary>
        public static readonly double SharedWithin = 1.5;

        /// <summary>To become rounder, an edge may move by this share of its distance from the estimate.</summary>
        public static readonly double Rounding = 0.1;

        /// <summary>A quantile this near 0 or 1 gets a helper on its inner side.</summary>
        public static readonly double HelpedTail = 0.15;

        /// <summary>Helpers are added until the drawn quantiles span this much.</summary>
        public static readonly double LeastSpan = 0.3;
    }

    /// <summary>The forecast of the mean worst rank error, which also decides between mechanisms.</summary>
    public static class Forecast
    {
        /// <summary>Ranks are whole, so this much error remains at any ε.</summary>
        public static readonly double Granularity = 0.4;

        /// <summary>Errors from two sources are added in this norm, as their peaks seldom meet.</summary>
        public static readonly double Norm = 1.6;

        /// <summary>The largest running sum of s counting noises is about Slope·√s - Offset deviations.</summary>
        public static readonly double CountingSlope = 0.87;
        public static readonly double CountingOffset = 0.65;

        /// <summary>The largest error of a joint draw with p parts is about (Slope·√p - Offset)/ε.</summary>
        public static readonly double JointSlope = 2.9;
        public static readonly double JointOffset = 3;

        /// <summary>The count's error reaches an estimate by this much over √p.</summary>
        public static readonly double CountSpread = 0.55;

        /// <summary>Interpolation over r rows is off by this times √r.</summary>
        public static readonly double Interpolation = 0.9;

        /// <summary>
        /// Recursive's errors from the levels above are shared, so they raise the worst one by only this.
        /// </summary>
        public static readonly double Inherited = 0.6;

        /// <summary>The line outside the data outweighs one rank inside it by this many times the rows.</summary>
        public static readonly double StrayOdds = 50;
    }
}
