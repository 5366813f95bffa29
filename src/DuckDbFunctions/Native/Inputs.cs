using System.Runtime.CompilerServices;

namespace DuckDbFunctions.Native;

/// <summary>The columns of one call, one for each argument.</summary>
internal unsafe struct Inputs
{
    private const int MostArguments = 5;

    private Columns columns;

    /// <param name="chunk">A <c>duckdb_data_chunk</c> whose vectors are flat.</param>
    public Inputs(nint chunk)
    {
        Rows = (int)VectorApi.DataChunkGetSize(chunk);
        int count = (int)VectorApi.DataChunkGetColumnCount(chunk);
        for (int column = 0; column < count; column++)
        {
            columns[column] = new InputVector(VectorApi.DataChunkGetVector(chunk, (ulong)column));
        }
    }

    public int Rows { get; }

    public InputVector this[int column]
    {
        readonly get => columns[column];
        set => columns[column] = value;
    }

    [InlineArray(MostArguments)]
    private struct Columns
    {
        private InputVector first;
    }
}
