namespace DuckDbFunctions.Native;

/// <summary>A vector that a function writes its results to.</summary>
internal readonly unsafe struct OutputVector(nint handle)
{
    private double* Numbers => (double*)VectorApi.VectorGetData(handle);

    public OutputVector Member(int index) => new(VectorApi.StructVectorGetChild(handle, (ulong)index));

    public void Set<T>(long row, T value)
        where T : unmanaged => ((T*)VectorApi.VectorGetData(handle))[row] = value;

    public void SetText(long row, string text)
    {
        byte[] terminated = Api.Utf8(text);
        fixed (byte* bytes = terminated)
        {
            VectorApi.VectorAssignStringElementLen(handle, (ulong)row, bytes, (ulong)terminated.Length - 1);
        }
    }

    /// <summary>Gives a row the text of an earlier one. Both then point to the same bytes.</summary>
    public void RepeatText(long row, long earlierRow)
    {
        byte* entries = (byte*)VectorApi.VectorGetData(handle);
        new Span<byte>(entries + (earlierRow * InputVector.EntrySize), InputVector.EntrySize).CopyTo(
            new Span<byte>(entries + (row * InputVector.EntrySize), InputVector.EntrySize)
        );
    }

    /// <summary>Makes a row a list of these numbers.</summary>
    public void SetNumbers(long row, ReadOnlySpan<double> numbers)
    {
        OutputVector entries = AddList(row, numbers.Length, out long offset);
        numbers.CopyTo(new Span<double>(entries.Numbers + offset, numbers.Length));
    }

    /// <summary>
    /// Sets a row to NULL. DuckDB expects the <paramref name="members"/> of a NULL struct to be NULL too.
    /// </summary>
    public void SetNull(long row, int members = 0)
    {
        VectorApi.VectorEnsureValidityWritable(handle);
        VectorApi.VectorGetValidity(handle)[row >> 6] &= ~(1UL << (int)row);
        for (int member = 0; member < members; member++)
        {
            Member(member).SetNull(row);
        }
    }

    /// <summary>
    /// Makes a row a list of this length, whose entries go to the returned vector from <paramref name="offset"/> on.
    /// </summary>
    public OutputVector AddList(long row, int length, out long offset)
    {
        offset = (long)VectorApi.ListVectorGetSize(handle);
        Api.Check(VectorApi.ListVectorReserve(handle, (ulong)(offset + length)), "make room for a list");
        Api.Check(VectorApi.ListVectorSetSize(handle, (ulong)(offset + length)), "extend a list");
        Set(2 * row, offset);
        Set((2 * row) + 1, (long)length);
        return new OutputVector(VectorApi.ListVectorGetChild(handle));
    }
}
