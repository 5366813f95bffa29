using System.Data.SqlTypes;
using System.Reflection;
using System.Runtime.Serialization;
using DpAggregate.SqlClr;
using DpSqlQuantiles.Testing;
using Microsoft.SqlServer.Server;

namespace ClrDriver;

/// <summary>An aggregate, called by method name as SQL Server calls it.</summary>
internal sealed class Instance(Type type)
{
    /// <summary>Neither a constructor nor Init has run, as before a Read.</summary>
    private readonly object target = FormatterServices.GetUninitializedObject(type);

    private object State => type.GetField("state", BindingFlags.NonPublic | BindingFlags.Instance).GetValue(target);

    public static Instance Of(Type type, IEnumerable<int> rows)
    {
        Instance instance = new(type);
        instance.Restart(rows);
        return instance;
    }

    public void Restart(IEnumerable<int> rows)
    {
        Invoke("Init");
        foreach (int row in rows)
        {
            Add(row, $"person {row}");
        }
    }

    public void Add(SqlDouble value, SqlString person, double epsilon = 1) =>
        Invoke(
            "Accumulate",
            Array.ConvertAll(type.GetMethod("Accumulate").GetParameters(), parameter => parameter.Name switch
                {
                    "value" => value,
                    "userId" => person,
                    "keys" => (SqlString)((value > 5000).IsTrue ? "[\"high\"]" : "[\"low\"]"),
                    "weight" => (SqlDouble)1,
                    "quantiles" => (SqlString)"0.5",
                    "q" => (SqlDouble)0.5,
                    "epsilon" => (SqlDouble)epsilon,
                    _ => (object)(SqlString)"lower=0",
                })
        );

    public Instance Merge(Instance other)
    {
        Invoke("Merge", other.target);
        return this;
    }

    public byte[] Write()
    {
        using MemoryStream stream = new();
        ((IBinarySerialize)target).Write(new BinaryWriter(stream));
        return stream.ToArray();
    }

    public Instance Read(byte[] bytes)
    {
        ((IBinarySerialize)target).Read(new BinaryReader(new MemoryStream(bytes)));
        return this;
    }

    public Instance Copy() => new Instance(type).Read(Write());

    public INullable Terminate() => (INullable)Invoke("Terminate");

    /// <summary>The whole result under fixed bits, which is the same exactly when the rows are.</summary>
    public string Seeded() =>
        State is AggregateState group
            ? ClrResults.Report(group.Finish(SeededBits.Noise(1))).ToString()
            : ClrResults.Cells(((TableState)Copy().State).Finish(SeededBits.Noise(1))).ToString();

    public void Accumulate(params object[] arguments) => Invoke("Accumulate", arguments);

    private object Invoke(string method, params object[] arguments) => type.GetMethod(method).Invoke(target, arguments);
}
