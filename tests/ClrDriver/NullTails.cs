using System.Data.SqlTypes;
using DpAggregate.SqlClr;

namespace ClrDriver;

/// <summary>Prints each kind of result for the rows 1 to 150 with <c>tails=null</c>, one on a line.</summary>
internal static class NullTails
{
    private const string Quantiles = "0.5,0.9,0.95,0.99";

    public static void Print()
    {
        Console.WriteLine(Result(typeof(DpQuantilesWith), (SqlString)Quantiles));
        Console.WriteLine(Result(typeof(DpQuantilesShort), (SqlString)Quantiles));
        Console.WriteLine(Result(typeof(DpQuantilesReport), (SqlString)Quantiles));
        Console.WriteLine(Result(typeof(DpQuantilesInterval), (SqlString)Quantiles));
        Console.WriteLine(Result(typeof(DpQuantileWith), (SqlDouble)0.99));
    }

    private static INullable Result(Type type, object quantiles)
    {
        Instance aggregate = Instance.Of(type, []);
        for (int row = 1; row <= 150; row++)
        {
            aggregate.Accumulate((SqlDouble)row, quantiles, (SqlDouble)1, (SqlString)"tails=null");
        }

        return aggregate.Copy().Terminate();
    }
}
