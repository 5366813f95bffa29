using DpAggregate;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection;
using DpAggregate.Selection.Vectorized;
using DuckDbFunctions.Hosts;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;
using DuckDbFunctions.Sketches;

namespace DuckDbFunctions.Functions;

/// <summary>Runs the mechanism on finished states: an aggregate's finalize.</summary>
internal static unsafe class Finalizing
{
    /// <summary>For less work than this, starting another thread costs more time than it saves.</summary>
    private const long BytesPerWorker = 1 << 20;

    /// <summary>How many of DuckDB's threads are in <see cref="Run"/>.</summary>
    private static int callers;

    /// <summary>Writes the result of each state, from the row <paramref name="offset"/> on.</summary>
    public static void Finish(Binding binding, State** states, int count, OutputVector result, long offset)
    {
        ThrowWhatUpdateCouldNot(binding, states, count);
        if (binding.Overload.MakesSketches || binding.Overload.ReadsSketches)
        {
            SketchFinalizing.Finish(binding, states, count, result, offset);
            return;
        }

        QuantileReport?[] reports = Run(binding, states, count);
        for (int i = 0; i < count; i++)
        {
            Results.Write(binding.Overload, result, offset + i, reports[i]);
        }
    }

    private static void ThrowWhatUpdateCouldNot(Binding binding, State** states, int count)
    {
        HostVersion.Require(!binding.LostRows, "the states that it passes to an aggregate");
        for (int i = 0; i < count; i++)
        {
            if (states[i]->HasFailed)
            {
                throw binding.Failure!;
            }
        }
    }

    /// <summary>One report for each state; null for a group that is withheld or saw no row.</summary>
    private static QuantileReport?[] Run(Binding binding, State** states, int count)
    {
        int others = Interlocked.Increment(ref callers) - 1;
        try
        {
            return Answer(binding, states, count, Math.Max(1, Environment.ProcessorCount - others));
        }
        finally
        {
            Interlocked.Decrement(ref callers);
        }
    }

    private static QuantileReport?[] Answer(Binding binding, State** states, int count, int freeCores)
    {
        Estimator?[] estimators = EstimatorsOf(binding, states, count);
        GroupTable.Fetch(states, count);
        long bytes = 0;
        int threads = 1;
        for (int i = 0; i < count; i++)
        {
            if (states[i]->HasGroup)
            {
                ref GroupBuffer group = ref GroupTable.Find(states[i]);
                bytes += group.Bytes;
                threads = Math.Max(threads, group.Sources);
            }
        }

        // DuckDB may finalize all the groups on one thread. If there are many, they are divided among threads here.
        // If there are few, each uses the threads for its own passes over its rows.
        QuantileReport?[] reports = new QuantileReport?[count];
        int workers =
            count < 4 * threads ? 1 : (int)Math.Clamp(bytes / BytesPerWorker, 1, Math.Min(threads, freeCores));
        Interruption interruption = binding.Interruption;
        Workers.Share(
            workers,
            count,
            () => NoiseStoppedBy(interruption),
            (i, noise) =>
            {
                interruption.ThrowIfRequested();
                if (i + 1 < count && states[i + 1]->HasGroup)
                {
                    GroupTable.Find(states[i + 1]).FetchRows(states[i + 1]);
                }

                if (estimators[i] is Estimator estimator)
                {
                    double row = states[i]->InlineRow;
                    ISortedColumn column = states[i]->HasGroup
                        ? GroupTable.Find(states[i]).Column(states[i], threads / workers, interruption)
                        : new SegmentColumn([new Segment(&row, states[i]->HasInlineRow ? 1 : 0)], 1);
                    reports[i] = estimator.Run(column, binding.TestNoise?.Invoke() ?? noise);
                }
            }
        );
        return reports;
    }

    public static Noise NoiseStoppedBy(Interruption interruption)
    {
        Noise noise = Noise.FromSystem();
        noise.Checkpoint = interruption.ThrowIfRequested;
        return noise;
    }

    /// <summary>Null for a state that saw no row.</summary>
    private static Estimator?[] EstimatorsOf(Binding binding, State** states, int count)
    {
        Estimator?[] estimators = new Estimator?[count];
        Estimator? latest = null;
        int latestCall = 0;
        for (int i = 0; i < count; i++)
        {
            int call = states[i]->Call;
            if (call != 0 && call != latestCall)
            {
                latest = EstimatorCache.For(binding.Calls[call]);
                latestCall = call;
            }

            estimators[i] = call == 0 ? null : latest;
        }

        return estimators;
    }
}
