using DpAggregate.Privacy;
using DpAggregate.Privacy.JointDraw;
using DpAggregate.Requests;
using DpAggregate.Tuning;

namespace DpSqlQuantiles.Tests.Definitions;

/// <summary>What privacy asks of a plan, besides the price that BudgetAudit checks.</summary>
public sealed class PlanDefinition
{
    /// <summary>A group that did not fit would fail, and so show its true count.</summary>
    [Theory]
    [InlineData(0.002, 500_000, true)]
    [InlineData(1, 1_300_000, true)]
    [InlineData(0.002, 1_300_000, false)]
    [InlineData(1, 1_420_000, false)]
    public void AJointDrawHasRoomForAnyCountThatItsNoiseCouldHide(double epsilon, long noisyCount, bool isJoint)
    {
        Request request = new(QuantileList.Parse("percentiles"), epsilon, "mechanism=joint, lower=0, upper=1");
        Gate gate = Gate.For(request);
        Plan plan = new Planner(request, gate).For(new Admission(gate.Stages.Length - 1, noisyCount));
        double largest = noisyCount + (100 / gate.Stages[^1].Rate.Epsilon);
        Assert.Equal(isJoint, plan.Mechanism is Joint);
        Assert.True(!isJoint || plan.Layout.Drawn.Length * (largest + 1) <= Joint.MostEntries);
    }
}
