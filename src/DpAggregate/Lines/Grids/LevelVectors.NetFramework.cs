namespace DpAggregate.Lines.Grids;

/// <summary>SQL Server allows no vectors, so this leaves every sum but the empty one to its caller.</summary>
internal readonly struct LevelVectors(Level[] levels)
{
    public bool TrySum(ulong offset, bool andNext, out ulong units)
    {
        units = 0;
        return levels.Length == 0;
    }
}
