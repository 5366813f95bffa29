using System.Diagnostics;

namespace DpSqlQuantiles.Bench.Speed;

/// <summary>Runs a program to its end, and throws its output away.</summary>
internal static class ToolRun
{
    public static void ToEnd(string program, string[] args) => Run(program, args, watch: _ => { });

    /// <summary>The most memory that it held, in bytes. That is read every few milliseconds while it lives.</summary>
    public static long PeakMemory(string program, string[] args)
    {
        long peak = 0;
        Run(program, args, watch: process =>
        {
            while (!process.WaitForExit(milliseconds: 5))
            {
                peak = Math.Max(peak, PeakOf(process));
            }
        });
        return peak;
    }

    private static void Run(string program, string[] args, Action<Process> watch)
    {
        ProcessStartInfo start = new(program, args) { RedirectStandardOutput = true, RedirectStandardError = true };
        using Process process = Process.Start(start)!;
        Task<string> error = process.StandardError.ReadToEndAsync();
        Task output = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        watch(process);
        process.WaitForExit();
        output.GetAwaiter().GetResult();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException(error.GetAwaiter().GetResult());
        }
    }

    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It has just ended.
            return 0;
        }
    }
}
