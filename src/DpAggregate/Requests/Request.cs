using DpAggregate.Selection;

namespace DpAggregate.Requests;

/// <summary>The checked arguments of one call. All of it is public.</summary>
internal sealed class Request
{
    private bool listsGroups;

    /// <param name="quantiles">The quantiles to estimate.</param>
    /// <param name="epsilon">The whole ε of the call; null stands for SQL's NULL.</param>
    /// <param name="options">The options string; null stands for SQL's NULL.</param>
    /// <param name="kind">The column's type.</param>
    /// <param name="perUser">Whether the host limits each person to <see cref="MaxRows"/> rows.</param>
    /// <param name="scale">The decimals of a DECIMAL column.</param>
    /// <param name="intervals">Whether each estimate comes with an interval, for the same ε in all.</param>
    /// <param name="sketches">Whether it is part of a <see cref="SketchRequest"/>.</param>
    public Request(
        QuantileList quantiles,
        double? epsilon,
        string? options,
        ValueKind kind = ValueKind.Real,
        bool perUser = false,
        int? scale = null,
        bool intervals = false,
        bool sketches = false
    )
    {
        Quantiles = quantiles;
        Epsilon = epsilon is >= Limits.SmallestEpsilon and <= Limits.LargestEpsilon
            ? epsilon.Value
            : throw new DpArgumentException("epsilon must be a number from 0.001 to 1,000,000, such as 1.0.");
        Options = Options.Parse(options, kind);
        Kind = kind;
        Intervals = intervals;
        Domain = new Domain(Options, kind, scale);
        if (Options.MaxRows is not null && !perUser)
        {
            throw Options.Bad(
                "max_rows needs to know whose rows they are, "
                    + "as in dp_quantiles_per_user(value, user_id, 'quartiles', 1.0, 'max_rows=5')"
            );
        }

        if (!intervals && (Options.Confidence is not null || Options.Population is not null))
        {
            throw Options.Bad(
                "confidence and population describe intervals, "
                    + "as in dp_quantiles_interval(value, 'quartiles', 1.0, 'confidence=0.9') or dpq's --intervals"
            );
        }

        if (!sketches && (Options.Other is not null || Options.MaxWeight is not null))
        {
            throw Options.Bad(
                "other and max_weight describe sketches, "
                    + "as in dp_sketches(value, keys, 1.0, 'other=rest') or dpq's --sketches"
            );
        }

        if (Options.Population is true && MaxRows > 1)
        {
            throw Options.Bad(
                "population=true needs independent rows, which several rows of one person are not. "
                    + "Write it like 'population=true, max_rows=1'"
            );
        }

        CheckRowEpsilon();
    }

    public QuantileList Quantiles { get; private set; }

    public double Epsilon { get; private set; }

    public Options Options { get; private set; }

    public ValueKind Kind { get; }

    public Domain Domain { get; }

    public bool Intervals { get; }

    /// <summary>Whether ratios of values mean something, which they do not for dates and times.</summary>
    public bool HasTrueZero => Kind is ValueKind.Real or ValueKind.Whole or ValueKind.Duration;

    public int MaxRows => Options.MaxRows ?? 1;

    /// <summary>k: how many rows are added or removed between neighbouring tables.</summary>
    public int ProtectedRows => MaxRows * (Options.Substitute ? 2 : 1);

    /// <summary>Whether a group that may be tiny gets no estimates. Such a group is worth a finer count.</summary>
    public bool EmptiesTinyGroups => listsGroups || Options.NullTails;

    /// <summary>The same request for groups that come from a public list, and so may be tiny or empty.</summary>
    public Request ForListedGroups()
    {
        Request other = (Request)MemberwiseClone();
        other.listsGroups = true;
        return other;
    }

    /// <summary>The same request for other quantiles.</summary>
    public Request With(QuantileList quantiles)
    {
        Request other = (Request)MemberwiseClone();
        other.Quantiles = quantiles;
        return other;
    }

    /// <summary>The same request with one of so many equal shares of its ε and δ.</summary>
    public Request Share(long parts)
    {
        if (parts == 1)
        {
            return this;
        }

        // Rounding down keeps the sum within δ, even among denormals.
        double delta = Math.Max(0, OrderedBits.ToDouble(OrderedBits.Of(Options.Delta / parts) - 1));
        if (Options.Delta > 0 && delta == 0)
        {
            throw Options.Bad("delta is too small to share between groups. Write it like 'delta=1e-10'");
        }

        Request share = (Request)MemberwiseClone();
        share.Epsilon = Epsilon / parts;
        share.Options = Options.WithDelta(delta);
        share.CheckRowEpsilon();
        return share;
    }

    /// <summary>The error for an argument that differs between rows.</summary>
    public static DpArgumentException NotConstant(string argument) =>
        new(
            $"{argument} must be a constant, the same in every row, "
                + "as in dp_quantiles(value, '0.25,0.5,0.75', 1.0, 'lower=0')."
        );

    private void CheckRowEpsilon()
    {
        if (Epsilon / ProtectedRows < Limits.SmallestRowEpsilon)
        {
            throw new DpArgumentException(
                "epsilon is too small for this max_rows: each row needs a share of 0.00001, "
                    + "as in epsilon 1.0 with 'max_rows=5'."
            );
        }
    }
}
