namespace DpAggregate.Privacy.Sampling;

/// <summary>
/// Bits from the operating system's cryptographic generator. An instance serves one thread for one call and is then
/// dropped, so a forked process inherits no unused bits.
/// </summary>
internal sealed partial class SystemRandomBits : RandomBits
{
    private const int LargestBuffer = 4096;

    private byte[] buffer = [];
    private int used;

    public override ulong Next()
    {
        if (used == buffer.Length)
        {
            if (buffer.Length < LargestBuffer)
            {
                buffer = new byte[Math.Max(256, 2 * buffer.Length)];
            }

            Fill(buffer);
            used = 0;
        }

        used += sizeof(ulong);
        return BitConverter.ToUInt64(buffer, used - sizeof(ulong));
    }
}
