namespace DpAggregate.Privacy.Sampling;

/// <summary>SQL Server allows no vectors, so each of these leaves the whole loop to its caller.</summary>
internal static class WeightVectors
{
    public static int Sum<T>(T[] weights, int from, int to, out T sum)
    {
        sum = default!;
        return from;
    }
}
