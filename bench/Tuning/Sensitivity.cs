using System.Diagnostics;
using System.Globalization;
using System.Reflection;
using System.Reflection.Emit;
using System.Text.Json;
using System.Text.Json.Serialization;
using DpAggregate.Sketches;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Bench.Tuning;

/// <summary>
/// Shows what halving and doubling each number in <see cref="Tuned"/> does. The compiler builds such numbers into the
/// code when it first runs, so each trial is a process of its own.
/// </summary>
internal static class Sensitivity
{
    private static readonly JsonSerializerOptions Json = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    private static readonly Dictionary<string, FieldInfo> Fields = typeof(Tuned)
        .GetNestedTypes()
        .Append(typeof(SketchTuning))
        .SelectMany(type => type.GetFields())
        .ToDictionary(field => $"{field.DeclaringType!.Name}.{field.Name}");

    /// <param name="folder">Holds groups.csv and tables.csv.</param>
    /// <param name="prefixes">
    /// Only numbers whose names start with one of these are tried, or all if there is none.
    /// </param>
    /// <param name="ofSketches">Whether to try the numbers in <see cref="SketchTuning"/>, on their own suite.</param>
    public static void Run(string folder, string[] prefixes, bool ofSketches = false)
    {
        string[] suite = [ofSketches ? "sketch-tuning-trial" : "tuning-trial", folder];
        Outcome[] usual = Trial(suite, [])!;
        Console.WriteLine(
            $"As tuned, {usual.Average(one => one.Wild):0.00%} of {usual.Length} settings' runs are wild."
        );
        Markdown.Header("number", "value", "error", "intervals", "wild", "forecast", "worst setting");
        foreach ((string name, FieldInfo field) in Fields.Where(each => IsOfSketches(each.Value) == ofSketches))
        {
            if (prefixes.Length == 0 || prefixes.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal)))
            {
                foreach (double factor in (double[])[0.5, 2])
                {
                    double value = factor * (double)field.GetValue(null)!;
                    Outcome[]? changed = Trial(suite, [$"{name}={value:R}"]);
                    Markdown.Row([name, $"{value:G3}", .. changed is null ? ["not valid"] : Compare(usual, changed)]);
                }
            }
        }
    }

    /// <summary>Hands the outcomes of a suite that ran in this process to the process that started it.</summary>
    public static void Report(IEnumerable<Outcome> outcomes) =>
        Console.WriteLine(JsonSerializer.Serialize(outcomes, Json));

    /// <summary>Applies leading arguments such as <c>Frames.DepthStep=1</c>, and returns the rest.</summary>
    public static string[] ApplyChanges(string[] arguments)
    {
        string[][] changes =
        [
            .. arguments.Select(argument => argument.Split('=')).TakeWhile(parts => parts.Length == 2),
        ];
        foreach (string[] change in changes)
        {
            Overwrite(Fields[change[0]], double.Parse(change[1], CultureInfo.InvariantCulture));
        }

        return arguments[changes.Length..];
    }

    /// <summary>Reflection refuses to set a read-only field, and emitted code does not.</summary>
    private static void Overwrite(FieldInfo field, double value)
    {
        DynamicMethod setter = new("Overwrite", null, null, field.DeclaringType!, skipVisibility: true);
        ILGenerator code = setter.GetILGenerator();
        code.Emit(OpCodes.Ldc_R8, value);
        code.Emit(OpCodes.Stsfld, field);
        code.Emit(OpCodes.Ret);
        setter.Invoke(null, null);
    }

    /// <summary>Null if the suite fails or hangs, as it may with a share above 1.</summary>
    private static Outcome[]? Trial(string[] suite, string[] changes)
    {
        string[] arguments = [typeof(Sensitivity).Assembly.Location, .. changes, .. suite];
        ProcessStartInfo start = new("dotnet", arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process trial = Process.Start(start)!;
        Task<string> output = trial.StandardOutput.ReadToEndAsync();
        if (!trial.WaitForExit(TimeSpan.FromMinutes(5)))
        {
            trial.Kill();
            return null;
        }

        return trial.ExitCode == 0 ? JsonSerializer.Deserialize<Outcome[]>(output.Result, Json) : null;
    }

    private static string[] Compare(Outcome[] usual, Outcome[] changed)
    {
        (Outcome Changed, double Ratio)[] all =
        [
            .. changed.Zip(usual, (now, then) => (now, (now.Error + 1) / (then.Error + 1))),
        ];
        (Outcome worst, double worstRatio) = all.MaxBy(one => one.Ratio);
        return
        [
            Change(Mean(all.Where(one => !IsWidth(one.Changed)).Select(one => one.Ratio))),
            Change(Mean(all.Where(one => IsWidth(one.Changed)).Select(one => one.Ratio))),
            $"{changed.Average(one => one.Wild):0.00%}",
            Change(Misfit(changed) / Misfit(usual)),
            worstRatio == 1 ? "none is worse" : $"{Change(worstRatio)}: {worst.Name}",
        ];
    }

    private static bool IsOfSketches(FieldInfo field) => field.DeclaringType == typeof(SketchTuning);

    private static bool IsWidth(Outcome outcome) => double.IsNaN(outcome.Predicted);

    /// <summary>The factor by which the forecast typically misses the error.</summary>
    private static double Misfit(Outcome[] outcomes) =>
        Mean(
            from outcome in outcomes
            where !IsWidth(outcome)
            let ratio = (outcome.Predicted + 1) / (outcome.Error + 1)
            select Math.Max(ratio, 1 / ratio)
        );

    private static double Mean(IEnumerable<double> ratios) => Math.Exp(ratios.Average(Math.Log));

    private static string Change(double ratio) => $"{ratio - 1:+0.0%;-0.0%;0}";
}
