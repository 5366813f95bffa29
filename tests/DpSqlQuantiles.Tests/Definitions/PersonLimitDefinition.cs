using Dapper;
using DpAggregate;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Requests;
using DpSqlQuantiles.Dialects;
using DpSqlQuantiles.People;
using DpSqlQuantiles.Queries;
using DpSqlQuantiles.Rows;
using DpSqlQuantiles.Sources;
using DpSqlQuantiles.Tests.Audits;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>Which of a person's rows are kept, in memory and in an engine, and what each group may spend.</summary>
public sealed class PersonLimitDefinition
{
    private const int People = 30;
    private const int Groups = 4;

    /// <summary>Each row's value names its person, its group and itself. People's rows lie among each other.</summary>
    private static readonly Visit[] Visits =
    [
        .. from copy in Enumerable.Range(0, 5)
        from person in Enumerable.Range(0, People)
        from place in Enumerable.Range(0, Groups)
        where copy < (person + (2 * place)) % 6 && place <= person % 5
        select new Visit(place, person, (100 * person) + (10 * place) + copy),
    ];

    public static TheoryData<int, int> Limits =>
        new()
        {
            { 1, 1 },
            { 2, 3 },
            { 3, 2 },
        };

    [Theory]
    [MemberData(nameof(Limits))]
    public void InMemoryEachPersonKeepsExactlyTheLimits(int maxRows, int maxGroups)
    {
        Visit[] ignored = [new(0, RowBuffer.NoOne, 9999), new(3, 0, double.NaN)];
        RowBuffer rows = Buffer([.. ignored, .. Visits]);
        LeftOut leftOut = new PersonLimit(maxRows, maxGroups, SeededBits.Noise(1)).Apply(rows);
        double[] kept = Kept(rows);

        AssertExactlyTheLimits(kept, maxRows, maxGroups);
        int overMaxRows = Visits.CountBy(row => (row.Person, row.Place)).Sum(own => Math.Max(0, own.Value - maxRows));
        Assert.Equal(new LeftOut(Visits.Length + 1, 1, overMaxRows, kept.Length), leftOut);
        Assert.Equal(Visits.Length - overMaxRows - kept.Length, leftOut.OverMaxGroups);
    }

    /// <summary>Above 1,023 people a block of the sort holds several. Some ids are over 8 bytes long.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(1024)]
    [InlineData(70_001)]
    public void EachPersonIsGivenExactlyTheirOwnRows(int people)
    {
        Random random = new(people);
        string[] ids = [.. Enumerable.Range(0, people).Select(person => $"{person}".PadLeft(person % 13, '0'))];
        string[] owners = [.. ids, .. ids.Select(_ => ids[random.Next(people)]), .. ids.Take(50), .. ids.Take(2)];
        random.Shuffle(owners);
        RowBuffer rows = new(keys: 1, hasPeople: true);
        foreach ((int row, string id) in owners.Index())
        {
            rows.Add(row % 7 == 6 ? double.NaN : row, group: row % 3, System.Text.Encoding.ASCII.GetBytes(id));
        }

        RowsByPerson sorted = new(rows);
        IEnumerable<string> expected = Enumerable
            .Range(0, owners.Length)
            .GroupBy(row => owners[row])
            .Select(own => Spell(own.Where(row => row % 7 != 6).Select(row => new OwnRow(row, row % 3))));
        Assert.Equal(
            expected,
            Enumerable.Range(0, sorted.PersonCount).Select(one => Spell(sorted.RowsOf(one).ToArray()))
        );

        static string Spell(IEnumerable<OwnRow> own) => string.Join(' ', own.OrderBy(row => row.Index));
    }

    /// <summary>The first person keeps two of three groups, and two of a group's three rows.</summary>
    [Fact]
    public void InMemoryEveryChoiceIsUniformAndIgnoresOtherPeople()
    {
        Visit[] own = [new(0, 0, 1), new(1, 0, 2), new(2, 0, 4), new(2, 0, 8), new(2, 0, 16)];
        Visit[] others = [new(0, 1, 0), new(1, 1, 0), new(2, 1, 0), new(2, 2, 0)];
        foreach (Visit[] table in (Visit[][])[own, [.. others, .. own]])
        {
            Dictionary<double, double> chances = new Explorer().Outcomes(noise => KeptSum(table, noise));
            Assert.Equal([3, 13, 14, 21, 22, 25, 26], chances.Keys.Order());
            Assert.All(chances, each => Assert.Equal(each.Key == 3 ? 1 / 3.0 : 1 / 9.0, each.Value, 1e-12));
        }
    }

    [Theory]
    [MemberData(nameof(Limits))]
    public async Task InAnEngineEachPersonKeepsExactlyTheLimits(int maxRows, int maxGroups)
    {
        double?[] kept = await SampleAsync(["place"], $"max_rows={maxRows}", maxGroups);
        AssertExactlyTheLimits([.. kept.Select(value => value!.Value)], maxRows, maxGroups);
    }

    [Fact]
    public async Task InAnEngineEachRunChoosesAnewAndNoKeysMakeOneGroup()
    {
        double?[] first = await SampleAsync([], "delta=0", maxGroups: 1);
        Assert.Equal(Visits.Select(row => row.Person).Distinct().Order(), first.Select(value => (int)value! / 100));
        Assert.NotEqual(first, await SampleAsync([], "delta=0", maxGroups: 1));
    }

    [Fact]
    public async Task InAnEngineWithDeltaZeroEveryGroupStaysWhoeverIsKept() =>
        Assert.Equal(Groups, (await SampleAsync(["place"], "delta=0", maxGroups: 1)).Count(value => value is null));

    [Theory]
    [InlineData(1, 1, 1e-9)]
    [InlineData(3, 1, 1e-9)]
    [InlineData(1, 3, 0)]
    [InlineData(2, 5, 1e-9)]
    [InlineData(3, 1, 2.5e-323)]
    public void AllSharesTogetherCostNoMoreThanTheQuery(int maxGroups, int columns, double delta)
    {
        string options = $"delta={delta:R}, max_rows=3, neighbors=substitute";
        Request share = GroupShare.Of(Whole(0.6, options), maxGroups, columns);
        int shares = maxGroups * columns;
        Assert.Equal((0.6 / shares, 6), (share.Epsilon, share.ProtectedRows));
        Assert.InRange(share.Options.Delta * shares, delta * 0.5, delta);
    }

    [Fact]
    public void AShareThatIsTooSmallIsRefusedAndNeverRaised()
    {
        Assert.Equal(0.001, GroupShare.Of(Whole(0.004, ""), 4).Epsilon);
        Assert.Contains("for this max-groups", Refusal(0.004, "", 5, 1));
        Assert.Contains("for these columns", Refusal(0.004, "", 3, 2));
        Assert.Contains("delta is too small", Refusal(1, "delta=5e-324", 2, 1));

        static string Refusal(double epsilon, string options, int maxGroups, int columns) =>
            Assert
                .Throws<DpArgumentException>(() => GroupShare.Of(Whole(epsilon, options), maxGroups, columns))
                .Message;
    }

    private static Request Whole(double epsilon, string options) =>
        new(QuantileList.Single(0.5), epsilon, options, perUser: true);

    private static void AssertExactlyTheLimits(double[] kept, int maxRows, int maxGroups)
    {
        ILookup<int, Visit> keptOf = Visits.Where(row => kept.Contains(row.X)).ToLookup(row => row.Person);
        Assert.Equal(kept.Length, keptOf.Sum(own => own.Count()));
        foreach (IGrouping<int, Visit> own in Visits.GroupBy(row => row.Person))
        {
            Dictionary<int, int> offered = own.CountBy(row => row.Place).ToDictionary();
            KeyValuePair<int, int>[] taken = [.. keptOf[own.Key].CountBy(row => row.Place)];
            Assert.Equal(Math.Min(maxGroups, offered.Count), taken.Length);
            Assert.All(taken, group => Assert.Equal(Math.Min(maxRows, offered[group.Key]), group.Value));
        }
    }

    private static RowBuffer Buffer(Visit[] visits)
    {
        RowBuffer rows = new(keys: 1, hasPeople: true);
        foreach ((int place, int person, double value) in visits)
        {
            rows.Add(value, rows.GroupNumber([(byte)place]), person == RowBuffer.NoOne ? [] : [(byte)person]);
        }

        return rows;
    }

    private static double[] Kept(RowBuffer rows) =>
        [.. Enumerable.Range(0, rows.Count).Select(row => rows.Values[row]).Where(value => !double.IsNaN(value))];

    private static double KeptSum(Visit[] visits, Noise noise)
    {
        RowBuffer rows = Buffer(visits);
        new PersonLimit(maxRows: 2, maxGroups: 2, noise).Apply(rows);
        return Kept(rows).Sum();
    }

    /// <summary>The values that the engine keeps, ascending, of the visits and of two rows that never count.</summary>
    private static async Task<double?[]> SampleAsync(string[] by, string options, int maxGroups)
    {
        using DuckDBConnection db = new("Data Source=:memory:;threads=1");
        db.Open();
        string values = string.Join(',', Visits.Select(row => $"({row.Place}, {row.Person}, {row.X})"));
        db.Execute(
            $"""
            CREATE TABLE visits (place INT, person INT, x DOUBLE);
            INSERT INTO visits VALUES {values}, (0, NULL, 9999), (3, 0, NULL)
            """
        );

        Session session = new(db, new DuckDbDialect(), TestContext.Current.CancellationToken);
        QuantileQuery query = new("visits", "x", "0.5", 1) { By = by, User = "person" };
        TableSource source = (await TableSchema.ReadAsync(session, query, "visits", null)).Sources[0];
        Statement sample = PersonLimitSql.Sample(source, PersonLimits.Of(Whole(1, options), maxGroups));
        await session.ExecuteAsync(sample.Sql, sample.Parameters);

        TableSource kept = PersonLimitSql.Sampled(source);
        return await session.QueryAsync<double?>(
            $"SELECT v FROM (SELECT {kept.Columns} FROM {kept.Tables[0]}) ORDER BY v"
        );
    }
}
