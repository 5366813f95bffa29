using System.Runtime.InteropServices;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Hosts;

/// <summary>The version of this process's DuckDB, and the errors that refuse it.</summary>
internal static unsafe class HostVersion
{
    public static string Current => Marshal.PtrToStringUTF8(ConnectionApi.LibraryVersion())!;

    /// <summary>Any 2.x may load, even one that is newer than this code. The self-test decides.</summary>
    public static bool IsTwo(string version) => version.StartsWith("v2.", StringComparison.Ordinal);

    public static InvalidOperationException Refusal(string cause) =>
        new($"dp_quantiles works with DuckDB 2 and with the releases of 1.4 and 1.5, and this is {Current}{cause}.");

    /// <summary>Refuses a supported version that does not behave as the tested builds do.</summary>
    public static void Require(bool holds, string assumption)
    {
        if (!holds)
        {
            throw Refusal($", but it differs from the tested builds in {assumption}");
        }
    }
}
