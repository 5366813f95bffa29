using System.ComponentModel;
using System.Security.Authentication;

namespace DpSqlQuantiles.Cli.Databases;

/// <summary>
/// Explains a refused certificate. SQL Server makes itself a self-signed one unless it is given another, the driver
/// checks it unless told not to, and on Linux the driver's message then names no cause.
/// </summary>
internal static class SqlServerCertificate
{
    public const string Advice =
        "the server's certificate was refused: it is self-signed, as SQL Server's is by default, or it is expired or "
        + "made out to another name. No password was sent. Give the server a certificate that this machine trusts, "
        + "or add one of these to the connection string:\n"
        + "  ServerCertificate=FILE        accepts only the certificate in that file\n"
        + "  HostNameInCertificate=NAME    accepts a trusted certificate that is made out to that name\n"
        + "  TrustServerCertificate=True   accepts any, so whoever is between you and the server could read everything";

    private const uint WrongName = 0x80090322;
    private const uint UntrustedRoot = 0x80090325;
    private const uint Expired = 0x80090328;
    private const uint ChainUntrustedRoot = 0x800B0109;
    private const uint ChainWrongName = 0x800B010F;

    public static bool WasRefused(Exception error)
    {
        for (Exception? cause = error; cause is not null; cause = cause.InnerException)
        {
            if (IsRefusal(cause))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A handshake also fails when the two sides share no protocol, and that needs other advice.</summary>
    private static bool IsRefusal(Exception cause) =>
        cause switch
        {
            AuthenticationException => cause.Message.Contains("certificate", StringComparison.OrdinalIgnoreCase),
            Win32Exception windows => (uint)windows.NativeErrorCode
                is WrongName
                    or UntrustedRoot
                    or Expired
                    or ChainUntrustedRoot
                    or ChainWrongName,
            _ => false,
        };
}
