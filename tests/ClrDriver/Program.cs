using System.Globalization;
using ClrDriver;
using DpAggregate.SqlClr;

// Drives the .NET Framework assembly under Mono for SqlServer/MonoTests.cs.
CultureInfo.CurrentCulture = new CultureInfo(args[0] == "lifecycle" ? "" : "de-DE");
switch (args[0])
{
    case "lifecycle":
        Lifecycle.Check(typeof(DpMedian).Assembly.GetType(args[1], throwOnError: true));
        break;
    case "large":
        Lifecycle.CheckLarge();
        break;
    case "widths":
        Widths.Check();
        break;
    case "tails":
        NullTails.Print();
        break;
    case "tables":
        SketchedTables.Check();
        break;
    case "stored":
        StoredSketches.Check(File.ReadAllLines(args[1]));
        break;
    case "sketches":
        Array.ForEach(File.ReadAllLines(args[1]), line => Console.WriteLine(SketchedTables.MakeAndRead(line)));
        break;
    default:
        foreach (string line in File.ReadLines(args[1]))
        {
            Console.WriteLine(SeededCall.Answer(line, intervals: args[0] == "intervals"));
        }

        break;
}
