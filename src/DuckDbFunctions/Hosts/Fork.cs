using System.Runtime.InteropServices;

namespace DuckDbFunctions.Hosts;

/// <summary>
/// A forked child has the runtime's memory and none of its threads, so garbage collection or a parallel loop there
/// crashes or hangs. So every callback first checks for a fork. Neither the check nor its error message allocates.
/// </summary>
internal static partial class Fork
{
    private static int loadedIn;

    public static bool Happened => loadedIn != 0 && ProcessId() != loadedIn;

    public static ReadOnlySpan<byte> Message =>
        "dp_quantiles cannot run in a process that was forked after loading it. "u8
        + "Start the process afresh, as with multiprocessing.get_context('spawn') in Python.\0"u8;

    public static void NoteProcess() => loadedIn = OperatingSystem.IsWindows() ? 0 : ProcessId();

    [LibraryImport("libc", EntryPoint = "getpid")]
    [SuppressGCTransition]
    private static partial int ProcessId();
}
