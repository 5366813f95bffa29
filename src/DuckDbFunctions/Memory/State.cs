namespace DuckDbFunctions.Memory;

/// <summary>
/// The 32 bytes that DuckDB keeps for a group, and may copy to another address. A first row lies here, so that a
/// query with millions of tiny groups allocates nothing; later rows go to a <see cref="GroupBuffer"/>.
/// </summary>
internal unsafe struct State
{
    /// <summary>Where the next row goes. Without a group, the bits of the one row.</summary>
    public double* Cursor;

    /// <summary>Where the room at <see cref="Cursor"/> ends; null without a group.</summary>
    public double* End;

    /// <summary>The number of its arguments; 0 if it has seen no row, and negative if it has failed.</summary>
    public int Call;

    /// <summary>The <see cref="GroupTable.Epoch"/> at which the group was last known to exist.</summary>
    public int Epoch;

    /// <summary>The group's place in <see cref="GroupTable"/>; 0 for none.</summary>
    public int Slot;

    /// <summary>The low bits of the group's serial number. Without a group, the number of rows: 0 or 1.</summary>
    public int Ticket;

    public readonly bool HasGroup => Slot != 0;

    public readonly bool HasInlineRow => !HasGroup && Ticket == 1;

    public readonly bool HasFailed => Call < 0;

    public double InlineRow
    {
        readonly get => BitConverter.Int64BitsToDouble((long)Cursor);
        set => Cursor = (double*)BitConverter.DoubleToInt64Bits(value);
    }

    public void MarkFailed() => Call = -1;
}
