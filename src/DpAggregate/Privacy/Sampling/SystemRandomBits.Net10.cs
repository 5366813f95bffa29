using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace DpAggregate.Privacy.Sampling;

internal sealed partial class SystemRandomBits
{
    private const int Interrupted = 4;

    private static void Fill(byte[] bytes)
    {
        if (!OperatingSystem.IsLinux())
        {
            RandomNumberGenerator.Fill(bytes);
            return;
        }

        // On Linux RandomNumberGenerator goes through OpenSSL, and aborts the process where that is missing.
        for (Span<byte> rest = bytes; !rest.IsEmpty; )
        {
            nint got = GetRandom(rest, (nuint)rest.Length, 0);
            if (got < 0 && Marshal.GetLastPInvokeError() != Interrupted)
            {
                throw new InvalidOperationException("The operating system gave no random bits: getrandom failed.");
            }

            rest = rest[(int)Math.Max(0, got)..];
        }
    }

    [LibraryImport("libc", EntryPoint = "getrandom", SetLastError = true)]
    private static partial nint GetRandom(Span<byte> buffer, nuint length, uint flags);
}
