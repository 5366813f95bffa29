using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DuckDbFunctions.Functions;
using DuckDbFunctions.Hosts;
using DuckDbFunctions.Native;
using DuckDbFunctions.Version1Hooks;

namespace DpSqlQuantiles.Tests.Sql;

/// <summary>
/// The self-test decides whether a future DuckDB 2 may be trusted. DuckDB 1.5 plays a bad one here: it passes constant
/// state vectors, and with one more hook it leaves its inputs unflattened too.
/// </summary>
public sealed unsafe class SelfTestTests
{
    /// <summary>Values of DuckDB's <c>VectorType</c>.</summary>
    private const byte Constant = 2;
    private const byte Dictionary = 3;
    private const byte NoType = 99;

    public SelfTestTests() => Duck.Open().Dispose();

    [Theory]
    [InlineData("v1.4.0", true, false)]
    [InlineData("v1.5.12", true, false)]
    [InlineData("v1.3.2", false, false)]
    [InlineData("v1.6.0", false, false)]
    [InlineData("v1.40.0", false, false)]
    [InlineData("v1.5.0-dev123", false, false)]
    [InlineData("v2.0.0", false, true)]
    [InlineData("v2.4.0-dev123", false, true)]
    [InlineData("v3.0.0", false, false)]
    [InlineData("v20.0.0", false, false)]
    public void OnlyTestedReleasesAreHookedAndEveryTwoMayTry(string version, bool hooked, bool two) =>
        Assert.Equal((hooked, two), (HookedHost.Supports(version), HostVersion.IsTwo(version)));

    [Fact]
    public void OnlyDuckDb1IsHooked() => Assert.Equal(!Duck.IsTwo, Host.Current is HookedHost);

    [Fact]
    [Trait(Duck.Version, Duck.OnlyOne)]
    public void AConstantVectorOfStatesIsCaught() => Assert.Contains("of a whole window", Refusal(new Host()));

    [Theory]
    [Trait(Duck.Version, Duck.OnlyOne)]
    [InlineData(Constant, 0)]
    [InlineData(Constant, 3)]
    [InlineData(Dictionary, 0)]
    [InlineData(Dictionary, 2)]
    [InlineData(Dictionary, 3)]
    [InlineData(Dictionary, 4)]
    public void AnInputThatIsNotFlatIsCaught(byte vectorType, int column) =>
        Assert.Contains("how it passes", Refusal(new UnflattenedHost(vectorType, column)));

    [Fact]
    [Trait(Duck.Version, Duck.OnlyOne)]
    public void ThePlantedHookPassesWhenItChangesNothing() =>
        Assert.Null(Record.Exception(() => SelfTest.Run(new UnflattenedHost(NoType, column: 0))));

    private static string Refusal(Host host) =>
        Assert.Throws<InvalidOperationException>(() => SelfTest.Run(host)).Message;

    /// <summary>For one type of vector in one column, gives update the data without flattening it.</summary>
    private sealed class UnflattenedHost(byte vectorType, int column) : HookedHost
    {
        private static delegate* unmanaged[Cdecl]<nint, nint, ulong, nint, ulong, void> hookedUpdate;
        private static UnflattenedHost current = null!;

        private nint unflattened;

        public override void Complete(nint function, Overload overload)
        {
            base.Complete(function, overload);
            nint* words = (nint*)function;
            current = this;
            hookedUpdate = (delegate* unmanaged[Cdecl]<nint, nint, ulong, nint, ulong, void>)words[Layout.Update];
            words[Layout.Update] = (nint)(delegate* unmanaged[Cdecl]<nint, nint, ulong, nint, ulong, void>)&Update;
        }

        public override Inputs InputsOf(nint chunk)
        {
            Inputs inputs = base.InputsOf(chunk);
            if (unflattened != 0)
            {
                inputs[column] = new InputVector(unflattened);
            }

            return inputs;
        }

        [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
        private static void Update(nint inputs, nint inputData, ulong inputCount, nint states, ulong count)
        {
            nint chunk = current.KeepUnflattened(inputs);
            hookedUpdate(inputs, inputData, inputCount, states, count);
            current.unflattened = 0;
            Export<DestroyChunk>("duckdb_destroy_data_chunk")(&chunk);
        }

        private static T Export<T>(string name) => Marshal.GetDelegateForFunctionPointer<T>(Api.Find(name, index: 0));

        /// <summary>Makes a second reference to the vector, which flattening the first leaves as it is.</summary>
        private nint KeepUnflattened(nint inputs)
        {
            nint vector = inputs + (column * UpdateHook.VectorSize);
            nint type = VectorApi.VectorGetColumnType(vector);
            nint chunk = VectorApi.CreateDataChunk(&type, 1);
            TypeApi.DestroyLogicalType(&type);
            if (*(byte*)vector == vectorType)
            {
                unflattened = VectorApi.DataChunkGetVector(chunk, 0);
                Export<Reference>("duckdb_vector_reference_vector")(unflattened, vector);
            }

            return chunk;
        }

        private delegate void DestroyChunk(nint* chunk);

        private delegate void Reference(nint to, nint from);
    }
}
