using System.Data.SqlTypes;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpAggregate.Selection;

namespace DpAggregate.SqlClr;

/// <summary>
/// What a quantile aggregate does for one group. The classes that SQL Server loads only give it their signatures.
/// </summary>
internal sealed class AggregateState
{
    private readonly BlockColumn rows = new();
    private ClrArguments? arguments;
    private UserSample<string>? people;
    private long idBytes;
    private Noise? priorities;
    private double lastQuantile = double.NaN;
    private string lastQuantileText = "";

    public static AggregateState Read(BinaryReader reader)
    {
        StateFormat.ReadVersion(reader);
        AggregateState state = new();
        if (reader.ReadBoolean())
        {
            state.Begin(ClrArguments.Read(reader));
            StateFormat.ReadRows(reader, state.rows);
            if (state.people is not null)
            {
                state.idBytes = StateFormat.ReadPeople(reader, state.people);
            }
        }

        return state;
    }

    public void Write(BinaryWriter writer)
    {
        StateFormat.WriteVersion(writer);
        writer.Write(arguments is not null);
        if (arguments is not null)
        {
            arguments.Write(writer);
            StateFormat.WriteRows(writer, rows);
            if (people is not null)
            {
                StateFormat.WritePeople(writer, people);
            }
        }
    }

    public void Add(SqlDouble value, SqlString quantiles, SqlDouble epsilon, SqlString options)
    {
        See(quantiles, epsilon, options, CallKind.Rows);
        AddRow(value);
    }

    public void AddForIntervals(SqlDouble value, SqlString quantiles, SqlDouble epsilon, SqlString options)
    {
        See(quantiles, epsilon, options, CallKind.Intervals);
        AddRow(value);
    }

    public void Add(SqlDouble value, SqlDouble quantile, SqlDouble epsilon, SqlString options)
    {
        if (quantile.IsNull || quantile.Value != lastQuantile)
        {
            lastQuantileText = Text.Of(QuantileList.Single(quantile.IsNull ? null : quantile.Value).Asked[0]);
            lastQuantile = quantile.Value;
        }

        Add(value, lastQuantileText, epsilon, options);
    }

    public void Add(SqlDouble value, SqlString person, SqlString quantiles, SqlDouble epsilon, SqlString options)
    {
        See(quantiles, epsilon, options, CallKind.PerUser);
        if (!value.IsNull && !person.IsNull)
        {
            int known = people!.People.Count;
            people.Add(person.Value, value.Value, priorities ??= Noise.FromSystem());
            idBytes += people.People.Count > known ? StateFormat.BytesOf(person.Value) : 0;
            CheckSize();
        }
    }

    public void Merge(AggregateState other)
    {
        if (other.arguments is null)
        {
            return;
        }

        if (arguments is null)
        {
            Begin(other.arguments);
        }

        arguments!.CheckSame(other.arguments);
        rows.AddAll(other.rows);
        if (people is not null)
        {
            foreach (string id in other.people!.People.Keys)
            {
                idBytes += people.People.ContainsKey(id) ? 0 : StateFormat.BytesOf(id);
            }

            people.AddAll(other.people);
        }

        CheckSize();
    }

    /// <summary>Spends the budget. Null means withheld, or that no row was seen.</summary>
    public QuantileReport? Finish(Noise noise) =>
        arguments is null ? null : new Estimator(arguments.Request).Run(people?.ToColumn() ?? rows, noise);

    private void AddRow(SqlDouble value)
    {
        if (!value.IsNull)
        {
            rows.Add(value.Value);
            CheckSize();
        }
    }

    private void See(SqlString quantiles, SqlDouble epsilon, SqlString options, CallKind kind)
    {
        if (arguments is null)
        {
            Begin(ClrArguments.Check(quantiles, epsilon, options, kind));
        }
        else
        {
            arguments.CheckSame(quantiles, epsilon, options);
        }
    }

    private void Begin(ClrArguments first)
    {
        arguments = first;
        people = first.PerUser ? new UserSample<string>(first.Request.MaxRows) : null;
    }

    private void CheckSize()
    {
        long sampledBytes = (people?.Count ?? 0) * StateFormat.BytesPerSampledRow;
        if ((rows.Count * sizeof(double)) + sampledBytes + idBytes > StateFormat.LargestState)
        {
            throw new InvalidOperationException(
                "A group's rows do not fit the 2 GB that SQL Server allows an aggregate. "
                    + "Use `dpq quantiles TABLE --engine sqlserver`, which buffers no rows, or GROUP BY more columns."
            );
        }
    }
}
