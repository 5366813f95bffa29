namespace DpSqlQuantiles;

/// <summary>Which totals a table has besides its cells. They cost no more ε.</summary>
public enum Totals
{
    /// <summary>Only the cells.</summary>
    None,

    /// <summary>As SQL's ROLLUP. For the keys region and sex: each region's total, and the grand total.</summary>
    Rollup,

    /// <summary>As SQL's CUBE. For the keys region and sex: each region's, each sex's, and the grand total.</summary>
    Cube,
}
