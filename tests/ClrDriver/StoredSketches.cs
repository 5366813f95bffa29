using System.Globalization;
using DpAggregate;
using DpAggregate.Sketches;
using DpAggregate.SqlClr;
using static ClrDriver.Expectations;

namespace ClrDriver;

/// <summary>Stored sketches in the build that has a number parser of its own.</summary>
internal static class StoredSketches
{
    public static void Check(string[] fixture)
    {
        string[] sketches = Array.ConvertAll(fixture, line => JsonFields.Parse(line).ObjectText("sketch"));
        Expect(
            sketches
                .Zip(fixture, (sketch, line) => (Sketch.Parse(sketch).Count(0.9999).High >= CountIn(line)))
                .All(holds => holds),
            "the fixture opens"
        );

        Random random = new(1);
        byte[] bits = new byte[sizeof(double)];
        bool allExact = true;
        for (int trial = 0; trial < 5000; trial++)
        {
            random.NextBytes(bits);
            double number = BitConverter.ToDouble(bits, 0);
            string[] spellings = [JsonNumber.Write(number), number.ToString("E16", CultureInfo.InvariantCulture)];
            allExact &= double.IsNaN(number) || spellings.All(text => ReadsAs(text, number));
        }

        Expect(allExact && ReadsAs("-0.000125e+3", -0.125), "numbers are read back exactly");

        string[] pieces = ["", "-", "+", "9", ".", "e", "e300", "e-320", "e99999999999", ",", "\"", "\\", "]", " "];
        int refused = 0;
        for (int trial = 0; trial < 1000; trial++)
        {
            int at = random.Next(sketches[0].Length - 2);
            string text = sketches[0].Remove(at, random.Next(3)).Insert(at, pieces[random.Next(pieces.Length)]);
            refused += IsRefused(text) ? 1 : 0;
        }

        Expect(refused is > 300 and < 1000, "damage is refused with a clear error, or leaves a sketch");
    }

    private static double CountIn(string line) => JsonFields.Parse(line).Number("count");

    private static bool ReadsAs(string text, double number) =>
        JsonNumber.TryRead(text, out double back) && back == number;

    private static bool IsRefused(string text)
    {
        try
        {
            SketchQuantiles reader = new();
            reader.Accumulate(text, "quartiles", "");
            return reader.Terminate().IsNull;
        }
        catch (DpArgumentException)
        {
            return true;
        }
    }
}
