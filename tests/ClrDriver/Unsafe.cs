using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ClrDriver;

/// <summary>Breaks each rule of a SAFE assembly, for SqlServer/SafeAssemblyTests.cs to catch. It never runs.</summary>
internal sealed class Unsafe
{
    [ThreadStatic]
    private static int calls;

    ~Unsafe() => calls--;

    [MethodImpl(MethodImplOptions.Synchronized)]
    public static int Count() => new HashSet<int> { calls++ }.Count;

    [DllImport("libc", EntryPoint = "getpid")]
    public static extern int ProcessId();
}
