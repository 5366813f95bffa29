using System.Globalization;
using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>Sketches are stored data: they come back old, damaged, or beside those of other releases.</summary>
public abstract partial class DuckDbBehaviour
{
    private static readonly string[] Readers =
    [
        "sketch_quantiles({0}, [0, 0.01, 0.5, 1])",
        "sketch_count({0})",
        "sketch_merge({0})",
    ];

    private static readonly string[] OddNumbers =
    [
        "NULL",
        "'nan'",
        "'inf'",
        "'-1e308'",
        "'1.7e308'",
        "'1e99'",
        "'-1e18'",
        "'5e-324'",
        "0",
        "-1",
        "0.5",
    ];

    /// <summary>The file holds the numbers 0 to 9,999 in three cells, and as many days from 2000-01-01.</summary>
    [Fact]
    public void SketchesOfFormat1StillOpen()
    {
        string path = Repository.PathOf("tests/fixtures/sketches-format-1.parquet");
        (double count, double median, string date, double merged) = Db.QuerySingle<(double, double, string, double)>(
            $"""
            SELECT sketch_count(numbers).estimate, sketch_quantiles(numbers, 'median')[1].estimate,
                year(sketch_quantiles(dates, 'median')[1].estimate)::VARCHAR, sketch_count(merged).estimate
            FROM '{path}'
            """
        );
        Assert.Equal(Db.ExecuteScalar<double>($"SELECT sum(list_sum(numbers.counts)) FROM '{path}'"), count);
        Assert.Equal((count, "2013"), (merged, date));
        Assert.Equal(5000, median, 100.0);
    }

    [Fact]
    public void NightlyReleasesGiveAMovingQuantile()
    {
        // The values of the day d lie from 1,000 d up to 1,000 (d + 1).
        IEnumerable<(double Day, double Median)> weeks = Db.Query<(double, double)>(
            """
            SELECT day::DOUBLE, sketch_quantiles(sketch, 'median') OVER (ORDER BY day ROWS 6 PRECEDING)[1].estimate
            FROM (SELECT range // 1000 AS day, dp_sketches(range, [], 5.0)[1].sketch FROM range(30000) GROUP BY day)
                AS nights(day, sketch)
            QUALIFY day >= 6
            """
        );
        Assert.Equal(24, weeks.Count(week => Math.Abs(week.Median - (1000 * (week.Day - 2.5))) < 300));
    }

    [Theory]
    [InlineData("sketch_count(if(pooled = 0, sketch, weighted))", "weighted and unweighted")]
    [InlineData("sketch_count(struct_update(sketch, format := 2))", "later format")]
    [InlineData("sketch_count({'format': 2, 'bins': 'of another kind'})", "later format")]
    [InlineData("sketch_count({'keys': keys, 'sketch': sketch})", "Pass cell.sketch")]
    [InlineData("sketch_count(struct_update(sketch, edges := range(5000)::DOUBLE[]))", "too long")]
    [InlineData("sketch_count(struct_update(sketch, about := repeat(' ', 200000)))", "too long")]
    [InlineData("sketch_count(repeat('[', 5000000))", "longer than")]
    [InlineData("sketch_count(struct_update(sketch, counts := sketch.counts::VARCHAR[]))", "counts does not hold")]
    [InlineData("sketch_quantiles(struct_update(sketch, origin := DATE '1970-01-01'), '0.5')", "another type")]
    [InlineData("sketch_quantiles(sketch, '25,50')", "'25%, 50%'")]
    [InlineData("sketch_quantiles(sketch, '0.5', 'lower=0')", "the one option confidence")]
    [InlineData("sketch_share(sketch, pooled)", "x must be the same")]
    [InlineData("sketch_share(sketch, 'NaN'::DOUBLE)", "not NULL or NaN")]
    public void WhatCannotBeReadIsAClearError(string call, string message)
    {
        Release("dp_sketches(range, 'a', 1.0)", "range(1000)");
        const string Weighted =
            "(SELECT dp_sketches_weighted(range, [], 2, 1.0)[1].sketch AS weighted FROM range(1000))";
        Assert.Contains(message, ErrorOf($"SELECT {call} FROM released, {Weighted}"));
    }

    [Theory]
    [InlineData("range")]
    [InlineData("DATE '2000-01-01' + range::INT")]
    [InlineData("TIMESTAMP '2000-01-01' + to_seconds(range)")]
    [InlineData("TIME '08:00' + to_seconds(range)")]
    [InlineData("to_seconds(range)")]
    public void RandomDamageGivesAResultOrAClearError(string value)
    {
        Release($"dp_sketches({value}, range % 2, 1.0)", "range(3000)");
        Db.Execute("INSERT INTO released SELECT ['merged'], 0, sketch_merge(sketch) FROM released");
        Random random = new(20);
        int refused = 0;
        for (int trial = 0; trial < 120; trial++)
        {
            string damaged = $"if(rowid = {random.Next(4)}, struct_update(sketch, {Damage(random)}), sketch)";
            string call = string.Format(CultureInfo.InvariantCulture, Readers[trial % Readers.Length], damaged);
            try
            {
                Assert.NotNull(Db.ExecuteScalar<string>($"SELECT {call}::VARCHAR FROM released"));
            }
            catch (DuckDBException error)
            {
                Assert.True(error.Message.Contains(": sketch: "), $"{call}\n{error.Message}");
                refused++;
            }
        }

        Assert.InRange(refused, 30, 115);
    }

    /// <summary>A change to one member of a sketch.</summary>
    private static string Damage(Random random)
    {
        string number = $"{OddNumbers[random.Next(OddNumbers.Length)]}::DOUBLE";
        string list = random.GetItems(["edges", "counts", "envelope"], 1)[0];
        int entry = 1 + random.Next(12);
        int letter = 1 + random.Next(200);
        char wrong = random.GetItems("09-e\"{}[],x".AsSpan(), 1)[0];
        return random.Next(8) switch
        {
            0 => $"noise := {number}",
            1 => $"{list} := sketch.{list}[{entry}:]",
            2 => $"{list} := sketch.{list}[:{entry} - 1] || [{number}] || sketch.{list}[{entry} + 1:]",
            3 => $"{list} := sketch.{list}[:-2] || [{number}]",
            4 => $"{list} := [{number} * entry FOR entry IN sketch.{list}]",
            5 => $"about := sketch.about[:{letter} - 1] || '{wrong}' || sketch.about[{letter} + 1:]",
            6 => $"about := sketch.about[:{letter}]",
            _ => $"{random.GetItems(["format", "about", list], 1)[0]} := NULL",
        };
    }
}
