using DpAggregate.Lines;
using DpAggregate.Selection;
using DuckDbFunctions.Memory;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>The table of groups, without DuckDB. It belongs to the whole process, as the buffers do.</summary>
[Collection(typeof(MemoryTests))]
public sealed unsafe class GroupTableTests
{
    [Fact]
    public void AStateThatLostItsGroupNeverGetsTheNextOneInItsSlot()
    {
        GroupOwner ended = new();
        GroupOwner running = new();
        State* states = stackalloc State[2];
        State* lost = states;
        State* live = states + 1;
        GroupTable.Attach(lost, ended).Add(lost, [1, 2]);
        GroupTable.DropAll(ended);
        AssertLost(lost);

        GroupTable.Attach(live, running).Add(live, [4, 3]);
        lost->Slot = live->Slot;
        AssertLost(lost);
        GroupTable.Destroy(&lost, 1);
        Assert.Equal([3, 4], RowsOf(live));
        GroupTable.Destroy(&live, 1);
        Assert.Equal(0, running.Count);
    }

    [Fact]
    public void CombinedRowsOutliveTheirSourcesAndEveryByteComesBack()
    {
        GroupOwner owner = new();
        long before = BufferLimit.Used;
        State* states = stackalloc State[2];
        State* target = states;
        State* source = states + 1;
        GroupTable.Attach(target, owner);
        List<double> all = [];
        for (int part = 0; part < 40; part++)
        {
            double[] rows = [.. Enumerable.Range(all.Count, part * part).Select(row => (double)row)];
            GroupTable.Attach(source, owner);
            foreach (double[] some in rows.Chunk(7))
            {
                GroupTable.Find(source).Add(source, some);
            }

            GroupTable.Find(target).AddAll(target, GroupTable.Find(source), source);
            GroupTable.Destroy(&source, 1);
            all.AddRange(rows);
        }

        Assert.Equal(all, RowsOf(target));
        GroupTable.Destroy(&target, 1);
        Assert.True(BufferLimit.Used <= before);
    }

    [Fact]
    public void OneGroupThatStaysKeepsOnlyItsOwnPage()
    {
        GroupSlots slots = new();
        int[] taken = [.. Enumerable.Range(0, 50_000).Select(_ => slots.Take())];
        Assert.Equal(Enumerable.Range(1, 50_000), taken);
        Array.ForEach(taken, slot => slots[slot] = new GroupBuffer { Serial = slot });
        int stays = taken[40_000];
        int[] others = [.. taken.Where(slot => slot != stays)];
        Array.ForEach(others, slots.Free);
        Assert.Equal(2, slots.PagesInUse);
        Assert.Equal(stays, slots[stays].Serial);
        Assert.All(others, slot => Assert.Equal(0, slots[slot].Serial));

        int[] again = [.. others.Select(_ => slots.Take())];
        Assert.Distinct([stays, .. again]);
        Assert.All(again, slot => Assert.Equal(0, slots[slot].Serial));
    }

    private static void AssertLost(State* state) =>
        Assert.Throws<InsufficientMemoryException>(() => GroupTable.Find(state));

    private static double[] RowsOf(State* state)
    {
        ISortedColumn column = GroupTable.Find(state).Column(state, workers: 1, default);
        return column.Values([new RankRange(0, column.Count)])[0];
    }
}
