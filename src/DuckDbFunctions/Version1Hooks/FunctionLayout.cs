using DuckDbFunctions.Hosts;
using DuckDbFunctions.Native;

namespace DuckDbFunctions.Version1Hooks;

/// <summary>
/// Where the members lie in the C++ <c>AggregateFunction</c> that a <c>duckdb_aggregate_function</c> points to. Each
/// is an index in words. They are found from the one word that setting a destructor changes, and then checked.
/// </summary>
internal sealed unsafe class FunctionLayout
{
    /// <summary>The members before the callbacks take 30 words on Linux, and about as many elsewhere.</summary>
    private const int FirstCandidate = 16;
    private const int LastCandidate = 48;

    private FunctionLayout(int destructor) => Destructor = destructor;

    public int Destructor { get; }

    /// <summary>The first of five: state_size, initialize, update, combine and finalize.</summary>
    public int StateSize => Destructor - 9;

    public int Update => Destructor - 7;

    /// <summary>The first of three that the C API leaves null: simple_update, window and window_init.</summary>
    public int SimpleUpdate => Destructor - 4;

    public int Bind => Destructor - 1;

    /// <summary>
    /// Two words: the <c>shared_ptr</c> to the C callbacks and the extra info. Between the destructor and them lie
    /// three more callbacks and a word of flags.
    /// </summary>
    public int Info => Destructor + 5;

    /// <summary>Throws if this build of DuckDB lays the object out in another way.</summary>
    public static FunctionLayout Find()
    {
        // The search stops at the destructor, so it reads nothing beyond the object.
        int word = FirstCandidate;
        while (word <= LastCandidate && !IsDestructor(word))
        {
            word++;
        }

        FunctionLayout layout = new(word);
        HostVersion.Require(word <= LastCandidate && layout.Fits(), "the layout of an aggregate function");
        return layout;
    }

    private static bool IsDestructor(int word)
    {
        nint function = AggregateApi.CreateAggregateFunction();
        nint before = ((nint*)function)[word];

        // The function is never registered, so any address serves as its destructor.
        AggregateApi.AggregateFunctionSetDestructor(function, &function);
        nint after = ((nint*)function)[word];
        AggregateApi.DestroyAggregateFunction(&function);
        return before == 0 && after != 0;
    }

    /// <summary>Whether a <c>shared_ptr</c> leads to an object that holds this value near its start.</summary>
    private static bool LeadsTo(nint* sharedPointer, nint value)
    {
        // make_shared puts the object just after its counts. The extra info follows a vtable and six callbacks.
        const int WordsSearched = 8;
        nint countsSize = sharedPointer[0] - sharedPointer[1];
        return countsSize is >= 8 and <= 32
            && new ReadOnlySpan<nint>((void*)sharedPointer[0], WordsSearched).Contains(value);
    }

    private bool Fits()
    {
        nint function = AggregateApi.CreateAggregateFunction();
        AggregateApi.AggregateFunctionSetExtraInfo(function, function, 0);
        nint* words = (nint*)function;
        bool fits =
            !new ReadOnlySpan<nint>(words + StateSize, 5).Contains(0)
            && !new ReadOnlySpan<nint>(words + SimpleUpdate, 3).ContainsAnyExcept(0)
            && words[Bind] != 0
            && LeadsTo(words + Info, function);
        AggregateApi.DestroyAggregateFunction(&function);
        return fits;
    }
}
