using DpAggregate;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Sketches;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Memory;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Sketches;

/// <summary>The finalize of the functions that make and read sketches.</summary>
internal static unsafe class SketchFinalizing
{
    public static void Finish(Binding binding, State** states, int count, OutputVector result, long offset)
    {
        SketchReading? reading = null;
        int readingCall = 0;
        for (int i = 0; i < count; i++)
        {
            binding.Interruption.ThrowIfRequested();
            State* state = states[i];
            IGroupContents? contents = state->HasGroup ? GroupTable.Find(state).Contents : null;
            if (contents is BufferedTable table)
            {
                WriteCells(binding.Overload, result, offset + i, Release(binding, state, table));
            }
            else if (contents is SketchTotal total)
            {
                if (reading is null || state->Call != readingCall)
                {
                    (reading, readingCall) = (new SketchReading(binding.Calls[state->Call]), state->Call);
                }

                reading.Write(total, result, offset + i);
            }
            else
            {
                result.SetNull(offset + i, Results.TypeOf(binding.Overload).Members?.Length ?? 0);
            }
        }
    }

    private static SketchRelease? Release(Binding binding, State* state, BufferedTable table)
    {
        Noise noise = binding.TestNoise?.Invoke() ?? Finalizing.NoiseStoppedBy(binding.Interruption);
        int threads = Math.Max(1, GroupTable.Find(state).Sources);
        return table.Release(binding.Calls[state->Call].ToSketchRequest(), noise, threads, binding.Interruption);
    }

    /// <summary>A table that is withheld gives NULL, exactly as one with no rows does.</summary>
    private static void WriteCells(Overload overload, OutputVector lists, long row, SketchRelease? release)
    {
        if (release is null)
        {
            lists.SetNull(row);
            return;
        }

        OutputVector structs = lists.AddList(row, release.Cells.Count, out long next);
        Sketch? previous = null;
        foreach (SketchCell cell in release.Cells)
        {
            WriteKeys(structs.Member(0), next, cell.Keys);
            structs.Member(1).Set(next, cell.Pooled);
            SketchStruct.Write(overload.Estimate, structs.Member(2), next, cell.Sketch, previous);
            previous = cell.Sketch;
            next++;
        }
    }

    private static void WriteKeys(OutputVector lists, long row, IReadOnlyList<string?> keys)
    {
        OutputVector entries = lists.AddList(row, keys.Count, out long offset);
        for (int i = 0; i < keys.Count; i++)
        {
            if (keys[i] is string key)
            {
                entries.SetText(offset + i, key);
            }
            else
            {
                entries.SetNull(offset + i);
            }
        }
    }
}
