namespace DpAggregate.Requests;

/// <summary>The checked arguments of one release of sketches. All of it is public.</summary>
internal sealed class SketchRequest
{
    /// <summary>
    /// Each level of pools has 0.55 of the budget of the one before, so after this many little is left.
    /// </summary>
    public const int MostKeys = 8;

    /// <summary>With less, the last pool's rate would be too small to sample from.</summary>
    private const double SmallestRowEpsilon = 1e-4;

    private static readonly string[] OptionNames =
    [
        "lower",
        "upper",
        "step",
        "delta",
        "neighbors",
        "other",
        "max_rows",
        "max_weight",
    ];

    /// <param name="epsilon">The whole ε of the release; null stands for SQL's NULL.</param>
    /// <param name="options">The options string; null stands for SQL's NULL.</param>
    /// <param name="kind">The column's type.</param>
    /// <param name="scale">The decimals of a DECIMAL column.</param>
    /// <param name="perUser">Whether each person is limited to <see cref="MaxRows"/> rows in the whole table.</param>
    /// <param name="weighted">Whether rows have survey weights.</param>
    /// <param name="publicKeys">Whether the cells come from a public list. With δ = 0 they are taken to.</param>
    public SketchRequest(
        double? epsilon,
        string? options,
        ValueKind kind = ValueKind.Real,
        int? scale = null,
        bool perUser = false,
        bool weighted = false,
        bool publicKeys = false
    )
    {
        CheckNames(Options.Pairs(options), perUser, weighted);
        Request = new Request(QuantileList.Single(0.5), epsilon, options, kind, perUser, scale, sketches: true);
        OptionsText = options!;
        Scale = scale;
        PerUser = perUser;
        Weighted = weighted;
        PublicKeys = publicKeys || Request.Options.Delta == 0;
        CheckRowEpsilon();
    }

    /// <summary>ε, the options and the column's type. Its quantiles mean nothing.</summary>
    public Request Request { get; private set; }

    public string OptionsText { get; }

    public int? Scale { get; }

    public bool PerUser { get; }

    public bool Weighted { get; }

    public bool PublicKeys { get; }

    public int MaxRows => Request.MaxRows;

    /// <summary>What stands for "the others" in a pool's key.</summary>
    public string Other => Request.Options.Other ?? "(other)";

    /// <summary>
    /// How often a cell may be counted before its final counts. Each time costs a pass over the rows.
    /// </summary>
    public int MostLooks { get; set; } = 3;

    /// <summary>The same request with one of so many equal shares of its ε and δ.</summary>
    public SketchRequest Share(int parts)
    {
        SketchRequest share = (SketchRequest)MemberwiseClone();
        share.Request = Request.Share(parts);
        share.CheckRowEpsilon();
        return share;
    }

    public static DpArgumentException BadKeys() =>
        new("keys must have the same length in every row, and at most 8 entries, as in [department, sex].");

    private static void CheckNames(SortedList<string, string> options, bool perUser, bool weighted)
    {
        if (options.ContainsKey("confidence"))
        {
            throw Options.Bad(
                "confidence belongs to reading a sketch, as in sketch_quantiles(sketch, 'quartiles', 'confidence=0.9')"
            );
        }

        foreach (string name in options.Keys)
        {
            if (Array.IndexOf(OptionNames, name) < 0)
            {
                throw Options.Bad($"{name} does not apply to sketches. Theirs are {string.Join(", ", OptionNames)}");
            }
        }

        if (options.ContainsKey("max_rows") && !perUser)
        {
            throw Options.Bad(
                "max_rows needs to know whose rows they are, "
                    + "as in dp_sketches_per_user(value, keys, user_id, 1.0, 'max_rows=5')"
            );
        }

        if (options.ContainsKey("max_weight") && !weighted)
        {
            throw Options.Bad(
                "max_weight needs weights, "
                    + "as in dp_sketches_weighted(value, keys, weight, 1.0, 'max_weight=500') or dpq's --weight"
            );
        }
    }

    private void CheckRowEpsilon()
    {
        if (Request.Epsilon / Request.ProtectedRows < SmallestRowEpsilon)
        {
            throw new DpArgumentException(
                "epsilon is too small for this max_rows: each row of a sketch needs a share of 0.0001, "
                    + "as in epsilon 1.0 with 'max_rows=5'."
            );
        }
    }
}
