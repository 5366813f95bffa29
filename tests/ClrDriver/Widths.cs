using DpAggregate.SqlClr;
using static ClrDriver.Expectations;

namespace ClrDriver;

/// <summary>Passes text as SQL Server does, cut to the widths in install.sql.</summary>
internal static class Widths
{
    public static void Check()
    {
        // What is left after each cut would be a valid argument with another meaning.
        string quantiles = "0.25".PadRight(4000) + ",0.75";
        string options = "lower=0".PadRight(1001) + ",neighbors=substitute";

        Expect(Fails(() => Short(quantiles.Substring(0, 4000), ""), "3,999 characters"), "cut quantiles are refused");
        Expect(
            Fails(() => new DpQuantilesInterval().Accumulate(1, quantiles.Substring(0, 4000), 1, ""), "3,999"),
            "cut quantiles of intervals are refused"
        );
        Expect(
            Fails(() => new SketchQuantiles().Accumulate("{}", quantiles.Substring(0, 4000), ""), "3,999"),
            "cut quantiles of sketches are refused"
        );
        Expect(
            Fails(() => new DpSketches().Accumulate(1, "[]", 1, options.Substring(0, 1001)), "1,000 characters"),
            "cut options of sketches are refused"
        );
        Expect(Fails(() => Short("0.5", options.Substring(0, 1001)), "1,000 characters"), "cut options are refused");
        Expect(
            Short("0.25".PadRight(3994) + ",0.75", "delta=0".PadRight(1000)).Split(',').Length == 2,
            "the longest text that cannot have been cut is read whole"
        );

        DpQuantilesWith wide = new();
        wide.Init();
        wide.Accumulate(1, quantiles, 1, "delta=0");
        Expect(wide.Terminate().Value.Split(',').Length == 2, "the other functions read longer quantiles");

        Instance people = Instance.Of(typeof(DpQuantilesPerUser), []);
        for (int person = 0; person < 1000; person++)
        {
            people.Add(person, new string('x', 4000) + person);
        }

        Expect(!people.Copy().Terminate().IsNull, "ids that differ only after 4,000 characters are different people");
    }

    private static string Short(string quantiles, string options)
    {
        DpQuantilesShort aggregate = new();
        aggregate.Init();
        aggregate.Accumulate(1, quantiles, 1, options);
        return aggregate.Terminate().ToString();
    }
}
