using DpAggregate;
using DpAggregate.Lines;
using DpAggregate.Privacy;
using DpAggregate.Privacy.Mechanisms;
using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection;
using DpAggregate.Tuning;
using Mono.Cecil;

namespace DpSqlQuantiles.Tests.Audits;

/// <summary>Reads the compiled code, to hold each step to what the proof says that it can see.</summary>
public sealed class ReachAudit
{
    [Fact]
    public void OnlyTheGateMakesANoisyCount() =>
        Assert.Equal(
            [typeof(Gate).FullName!],
            TypesThatCall(method => method.DeclaringType.Name == nameof(Admission) && method.Name == ".ctor")
        );

    [Fact]
    public void OnlyTheForecastPutsAGuessInPlaceOfANoisyCount() =>
        Assert.Equal([typeof(Planner).FullName!], TypesThatCall(method => method.Name == nameof(Gate.Likeliest)));

    [Fact]
    public void PlansAndReportsReadNoColumnAndNoNoise()
    {
        string[] hidden = [nameof(ISortedColumn), nameof(IPointColumn), nameof(Pending), nameof(Noise)];
        string[] callers = TypesThatCall(method => hidden.Contains(method.DeclaringType.Name));
        Assert.Contains(typeof(Estimation).FullName, callers);
        Assert.DoesNotContain(typeof(QuantileReport).FullName, callers);
        Assert.DoesNotContain(callers, name => name.StartsWith(typeof(Planner).Namespace!, StringComparison.Ordinal));
    }

    private static string[] TypesThatCall(Func<MethodReference, bool> wanted)
    {
        using ModuleDefinition module = ModuleDefinition.ReadModule(typeof(Gate).Assembly.Location);
        return
        [
            .. (
                from type in module.GetTypes()
                from method in type.Methods
                where method.HasBody
                from instruction in method.Body.Instructions
                where instruction.Operand is MethodReference called && wanted(called)
                select Outermost(type).FullName
            ).Distinct(),
        ];
    }

    private static TypeDefinition Outermost(TypeDefinition type) =>
        type.DeclaringType is null ? type : Outermost(type.DeclaringType);
}
