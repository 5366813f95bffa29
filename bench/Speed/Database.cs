using System.Diagnostics;
using Dapper;
using DuckDB.NET.Data;

namespace DpSqlQuantiles.Bench.Speed;

/// <summary>DuckDB on two threads, and timing on it.</summary>
internal static class Database
{
    public static readonly string Percentiles = $"[{string.Join(',', Enumerable.Range(1, 99).Select(i => i / 100.0))}]";

    public static DuckDBConnection Open(string? extension = null)
    {
        DuckDBConnection db = new("Data Source=:memory:;threads=2;allow_unsigned_extensions=true");
        db.Open();
        if (extension is null)
        {
            db.RegisterDpQuantiles();
        }
        else
        {
            db.Execute($"LOAD '{Path.GetFullPath(extension).Replace("'", "''", StringComparison.Ordinal)}'");
        }

        return db;
    }

    /// <summary>
    /// The median milliseconds of each piece of work, taking turns, after one turn that is not counted.
    /// </summary>
    public static double[] Interleave(int rounds, params Action[] works)
    {
        double[][] times =
        [
            .. Enumerable.Range(0, rounds + 1).Select(_ => Array.ConvertAll(works, Time)).ToArray().Skip(1),
        ];
        return [.. works.Select((_, work) => times.Select(round => round[work]).Order().ElementAt(rounds / 2))];
    }

    /// <summary>Prints the time of one piece of work over that of each of the others.</summary>
    public static void Compare(
        string name,
        int rounds,
        Action work,
        params (string Name, Action Work, string Target)[] others
    )
    {
        double[] times = Interleave(rounds, [work, .. others.Select(other => other.Work)]);
        foreach (((string other, _, string target), double time) in others.Zip(times.Skip(1)))
        {
            Report(name, times[0], other, time, target);
        }
    }

    public static void Report(string name, double time, string other, double otherTime, string target) =>
        Markdown.Row(name, $"{time:N0}", other, $"{otherTime:N0}", $"{time / otherTime:0.00}", target);

    /// <summary>The most memory that this process has held, in bytes.</summary>
    public static long PeakMemory()
    {
        using Process process = Process.GetCurrentProcess();
        return process.PeakWorkingSet64;
    }

    /// <summary>In milliseconds.</summary>
    public static double Time(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalMilliseconds;
    }
}
