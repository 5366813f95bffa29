using System.Data.SqlTypes;
using DpAggregate.SqlClr;
using static ClrDriver.Expectations;

namespace ClrDriver;

/// <summary>Takes an aggregate that reads sketches through everything that SQL Server does to one.</summary>
internal static class ReaderLifecycle
{
    public static void Check(Type type)
    {
        // Two of the sketches have the same edges, and so are added bin by bin.
        string[] sketches = [SketchOf(10), SketchOf(20), SketchOf(20), SketchOf(35)];
        Instance whole = Of(type, sketches);
        string expected = whole.Terminate().ToString();
        Expect(expected != Of(type, [.. sketches.Skip(1)]).Terminate().ToString(), "one sketch changes the result");
        Expect(whole.Copy().Terminate().ToString() == expected, "Write and Read keep the sketches");

        string[][] parts =
        [
            [],
            [sketches[0]],
            [sketches[1]],
            [sketches[2], sketches[3]],
        ];
        foreach (int[] order in Lifecycle.Orders([0, 1, 2, 3]))
        {
            Instance[] states = Array.ConvertAll(order, part => Of(type, parts[part]).Copy());
            Instance merged = states[0].Merge(states[1]).Copy().Merge(states[2].Merge(states[3]));
            Expect(merged.Copy().Terminate().ToString() == expected, "merges give the same sum in every order");
        }

        Add(whole, type, SqlString.Null);
        Expect(whole.Terminate().ToString() == expected, "a NULL sketch is skipped");
        Expect(Fails(() => Add(whole, type, "{}"), "damaged"), "a damaged sketch is refused");
        Expect(Fails(() => new Instance(type).Read([200]), "another version"), "an unknown version is refused");

        Instance weighted = Of(type, [sketches[0].Replace("false", "true")]);
        Expect(Fails(() => whole.Merge(weighted), "weighted and unweighted"), "states that disagree are refused");
        if (type != typeof(SketchMerge))
        {
            Expect(Fails(() => Add(whole, type, sketches[0], "confidence=0.8"), "constant"), "so are such rows");
            Expect(Fails(() => Add(Of(type, []), type, sketches[0], "lower=0"), "confidence"), "and bad options");
        }

        whole.Restart([]);
        Expect(whole.Copy().Terminate().IsNull, "Init forgets the sketches, and none give NULL");
        Add(whole, type, SqlString.Null, "confidence=0.8");
        Expect(whole.Copy().Terminate().IsNull, "Init forgets the arguments, and only NULLs give NULL");
    }

    /// <summary>The result of one reader, whose state is written and read on the way.</summary>
    public static string Read(Type type, IEnumerable<string> sketches, double threshold = 0) =>
        Of(type, sketches, threshold).Copy().Terminate().ToString();

    private static Instance Of(Type type, IEnumerable<string> sketches, double threshold = 20)
    {
        Instance instance = Instance.Of(type, []);
        foreach (string sketch in sketches)
        {
            Add(instance, type, sketch, "", threshold);
        }

        return instance;
    }

    private static void Add(Instance instance, Type type, SqlString sketch, string options = "", double x = 20)
    {
        object[] arguments = type.Name switch
        {
            nameof(SketchQuantiles) => [sketch, (SqlString)"quartiles", (SqlString)options],
            nameof(SketchShare) => [sketch, (SqlDouble)x, (SqlString)options],
            nameof(SketchCount) => [sketch, (SqlString)options],
            _ => [sketch],
        };
        instance.Accumulate(arguments);
    }

    /// <summary>All its rows are one tie, so that sums are exact in any order.</summary>
    private static string SketchOf(int value) =>
        $$$"""
            {"format":1,"edges":[{{{value}}},{{{value}}}],"counts":[0,100,0],"noise":1,"envelope":[],
             "about":{"type":"real","weighted":false,"values":[0,40],"shares":[0,1]}}
            """;
}
