using System.Data.SqlTypes;
using DpAggregate.Privacy.Sampling;
using Microsoft.SqlServer.Server;

namespace DpAggregate.SqlClr;

// As in Aggregates.cs, each signature is a class that holds no logic. These forward to TableState.
#pragma warning disable CS1591

/// <summary><c>dp_sketches</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpSketches : IBinarySerialize
{
    [NonSerialized]
    private TableState state = new();

    public void Init() => state = new TableState();

    public void Accumulate(SqlDouble value, SqlString keys, SqlDouble epsilon, SqlString options) =>
        state.Add(value, keys, epsilon, options);

    public void Merge(DpSketches other) => state.Merge(other.state);

    public SqlString Terminate() => ClrResults.Cells(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = TableState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>dp_sketches_per_user</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpSketchesPerUser : IBinarySerialize
{
    [NonSerialized]
    private TableState state = new();

    public void Init() => state = new TableState();

    public void Accumulate(SqlDouble value, SqlString keys, SqlString userId, SqlDouble epsilon, SqlString options) =>
        state.AddOfPerson(value, keys, userId, epsilon, options);

    public void Merge(DpSketchesPerUser other) => state.Merge(other.state);

    public SqlString Terminate() => ClrResults.Cells(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = TableState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>dp_sketches_weighted</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpSketchesWeighted : IBinarySerialize
{
    [NonSerialized]
    private TableState state = new();

    public void Init() => state = new TableState();

    public void Accumulate(SqlDouble value, SqlString keys, SqlDouble weight, SqlDouble epsilon, SqlString options) =>
        state.AddWeighted(value, keys, weight, epsilon, options);

    public void Merge(DpSketchesWeighted other) => state.Merge(other.state);

    public SqlString Terminate() => ClrResults.Cells(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = TableState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}
