namespace DpAggregate.Selection.Vectorized;

/// <summary>A byte that the host sets when a query should stop. The default is never set.</summary>
internal readonly unsafe struct Interruption(byte* flag)
{
    public void ThrowIfRequested()
    {
        if (flag != null && Volatile.Read(ref *flag) != 0)
        {
            throw new OperationCanceledException();
        }
    }
}
