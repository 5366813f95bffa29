using System.Security.Cryptography;

namespace DpAggregate.Privacy.Sampling;

internal sealed partial class SystemRandomBits
{
    private static void Fill(byte[] bytes)
    {
        using RNGCryptoServiceProvider generator = new();
        generator.GetBytes(bytes);
    }
}
