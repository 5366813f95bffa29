using System.Data.SqlTypes;
using Microsoft.SqlServer.Server;

namespace DpAggregate.SqlClr;

// As in Aggregates.cs, each signature is a class that holds no logic. These forward to SumState.
#pragma warning disable CS1591

/// <summary><c>sketch_quantiles</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class SketchQuantiles : IBinarySerialize
{
    [NonSerialized]
    private SumState state = new();

    public void Init() => state = new SumState();

    public void Accumulate(SqlString sketch, SqlString quantiles, SqlString options) =>
        state.AddForQuantiles(sketch, quantiles, options);

    public void Merge(SketchQuantiles other) => state.Merge(other.state);

    public SqlString Terminate() => state.Quantiles();

    public void Read(BinaryReader r) => state = SumState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>sketch_count</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class SketchCount : IBinarySerialize
{
    [NonSerialized]
    private SumState state = new();

    public void Init() => state = new SumState();

    public void Accumulate(SqlString sketch, SqlString options) => state.Add(sketch, options);

    public void Merge(SketchCount other) => state.Merge(other.state);

    public SqlString Terminate() => state.Count();

    public void Read(BinaryReader r) => state = SumState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>sketch_share</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class SketchShare : IBinarySerialize
{
    [NonSerialized]
    private SumState state = new();

    public void Init() => state = new SumState();

    public void Accumulate(SqlString sketch, SqlDouble x, SqlString options) => state.AddForShare(sketch, x, options);

    public void Merge(SketchShare other) => state.Merge(other.state);

    public SqlString Terminate() => state.Share();

    public void Read(BinaryReader r) => state = SumState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>sketch_merge</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class SketchMerge : IBinarySerialize
{
    [NonSerialized]
    private SumState state = new();

    public void Init() => state = new SumState();

    public void Accumulate(SqlString sketch) => state.Add(sketch, "");

    public void Merge(SketchMerge other) => state.Merge(other.state);

    public SqlString Terminate() => state.Merged();

    public void Read(BinaryReader r) => state = SumState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}
