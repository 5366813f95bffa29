namespace DpAggregate.Lines;

internal readonly partial struct Point
{
    /// <summary>The binary digits of a number, and 0 for 0.</summary>
    public static int BitLength(ulong value) => BitLengthByHalves(value);

    /// <summary>The upper 64 bits of a product.</summary>
    public static ulong HighProduct(ulong a, ulong b) => HighProductByHalves(a, b);
}
