using System.Buffers;
using DpAggregate.Selection;

namespace DpSqlQuantiles.Tests.Columns;

public sealed class PrivatePoolTests
{
    [Fact]
    public void ATableIsLongEnoughAndLentToOneBorrowerAtATime()
    {
        Random random = new(1);
        List<long[]> lent = [];
        for (int step = 0; step < 5000; step++)
        {
            int length = Math.Max(0, (1 << random.Next(14)) + random.Next(-1, 2));
            long[] table = PrivatePool.Borrow<long>(length);
            Assert.True(table.Length >= length);
            Assert.DoesNotContain(lent, other => ReferenceEquals(other, table));
            lent.Add(table);
            if (random.Next(100) == 0)
            {
                lent.ForEach(PrivatePool.Return);
                lent.Clear();
            }
        }
    }

    [Fact]
    public void RowsNeverReachThePoolThatTheProcessShares()
    {
        double[] table = PrivatePool.Borrow<double>(200);
        PrivatePool.Return(table);
        Assert.NotSame(table, ArrayPool<double>.Shared.Rent(200));
        Assert.Same(table, PrivatePool.Borrow<double>(200));
    }
}
