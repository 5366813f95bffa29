using System.Data.SqlTypes;
using DpAggregate.Privacy.Sampling;
using Microsoft.SqlServer.Server;

namespace DpAggregate.SqlClr;

// SQL Server has no overloads or default arguments, and finds Init, Accumulate, Merge and Terminate by name on the
// class itself. So each signature is a class that forwards to AggregateState, and holds no logic.
#pragma warning disable CS1591

/// <summary><c>dp_quantiles</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpQuantiles : IBinarySerialize
{
    [NonSerialized]
    private AggregateState state = new();

    public void Init() => state = new AggregateState();

    public void Accumulate(SqlDouble value, SqlString quantiles, SqlDouble epsilon) =>
        state.Add(value, quantiles, epsilon, "");

    public void Merge(DpQuantiles other) => state.Merge(other.state);

    public SqlString Terminate() => ClrResults.Estimates(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = AggregateState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>dp_quantiles_with</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpQuantilesWith : IBinarySerialize
{
    [NonSerialized]
    private AggregateState state = new();

    public void Init() => state = new AggregateState();

    public void Accumulate(SqlDouble value, SqlString quantiles, SqlDouble epsilon, SqlString options) =>
        state.Add(value, quantiles, epsilon, options);

    public void Merge(DpQuantilesWith other) => state.Merge(other.state);

    public SqlString Terminate() => ClrResults.Estimates(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = AggregateState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>dp_quantiles_short</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpQuantilesShort : IBinarySerialize
{
    [NonSerialized]
    private AggregateState state = new();

    public void Init() => state = new AggregateState();

    public void Accumulate(SqlDouble value, SqlString quantiles, SqlDouble epsilon, SqlString options) =>
        state.Add(value, ClrArguments.Uncut(quantiles), epsilon, options);

    public void Merge(DpQuantilesShort other) => state.Merge(other.state);

    public SqlString Terminate() => ClrResults.Estimates(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = AggregateState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>dp_quantile</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpQuantile : IBinarySerialize
{
    [NonSerialized]
    private AggregateState state = new();

    public void Init() => state = new AggregateState();

    public void Accumulate(SqlDouble value, SqlDouble q, SqlDouble epsilon) => state.Add(value, q, epsilon, "");

    public void Merge(DpQuantile other) => state.Merge(other.state);

    public SqlDouble Terminate() => ClrResults.Single(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = AggregateState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>dp_quantile_with</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpQuantileWith : IBinarySerialize
{
    [NonSerialized]
    private AggregateState state = new();

    public void Init() => state = new AggregateState();

    public void Accumulate(SqlDouble value, SqlDouble q, SqlDouble epsilon, SqlString options) =>
        state.Add(value, q, epsilon, options);

    public void Merge(DpQuantileWith other) => state.Merge(other.state);

    public SqlDouble Terminate() => ClrResults.Single(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = AggregateState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>dp_median</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpMedian : IBinarySerialize
{
    [NonSerialized]
    private AggregateState state = new();

    public void Init() => state = new AggregateState();

    public void Accumulate(SqlDouble value, SqlDouble epsilon) => state.Add(value, 0.5, epsilon, "");

    public void Merge(DpMedian other) => state.Merge(other.state);

    public SqlDouble Terminate() => ClrResults.Single(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = AggregateState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>dp_median_with</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpMedianWith : IBinarySerialize
{
    [NonSerialized]
    private AggregateState state = new();

    public void Init() => state = new AggregateState();

    public void Accumulate(SqlDouble value, SqlDouble epsilon, SqlString options) =>
        state.Add(value, 0.5, epsilon, options);

    public void Merge(DpMedianWith other) => state.Merge(other.state);

    public SqlDouble Terminate() => ClrResults.Single(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = AggregateState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>dp_quantiles_report</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpQuantilesReport : IBinarySerialize
{
    [NonSerialized]
    private AggregateState state = new();

    public void Init() => state = new AggregateState();

    public void Accumulate(SqlDouble value, SqlString quantiles, SqlDouble epsilon, SqlString options) =>
        state.Add(value, quantiles, epsilon, options);

    public void Merge(DpQuantilesReport other) => state.Merge(other.state);

    public SqlString Terminate() => ClrResults.Report(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = AggregateState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>dp_quantiles_interval</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpQuantilesInterval : IBinarySerialize
{
    [NonSerialized]
    private AggregateState state = new();

    public void Init() => state = new AggregateState();

    public void Accumulate(SqlDouble value, SqlString quantiles, SqlDouble epsilon, SqlString options) =>
        state.AddForIntervals(value, ClrArguments.Uncut(quantiles), epsilon, options);

    public void Merge(DpQuantilesInterval other) => state.Merge(other.state);

    public SqlString Terminate() => ClrResults.Intervals(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = AggregateState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}

/// <summary><c>dp_quantiles_per_user</c>.</summary>
[Serializable]
[SqlUserDefinedAggregate(
    Format.UserDefined,
    MaxByteSize = -1,
    IsInvariantToDuplicates = false,
    IsInvariantToNulls = false,
    IsNullIfEmpty = true
)]
public sealed class DpQuantilesPerUser : IBinarySerialize
{
    [NonSerialized]
    private AggregateState state = new();

    public void Init() => state = new AggregateState();

    public void Accumulate(
        SqlDouble value,
        SqlString userId,
        SqlString quantiles,
        SqlDouble epsilon,
        SqlString options
    ) => state.Add(value, userId, quantiles, epsilon, options);

    public void Merge(DpQuantilesPerUser other) => state.Merge(other.state);

    public SqlString Terminate() => ClrResults.Estimates(state.Finish(Noise.FromSystem()));

    public void Read(BinaryReader r) => state = AggregateState.Read(r);

    public void Write(BinaryWriter w) => state.Write(w);
}
