using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using DuckDB.NET.Data;
using DuckDB.NET.Native;
using static DuckDB.NET.Native.NativeMethods.TableFunction;

namespace DpSqlQuantiles.Files.Sql;

/// <summary>
/// Registers the table function <c>dp_read(path, value_column [, other columns…])</c>. No exception may cross these
/// callbacks.
/// </summary>
internal static unsafe class ReadFunction
{
    /// <summary>A table function has one fixed list of arguments, so a macro fills those left out with NULL.</summary>
    private const int MostOtherColumns = 12;

    /// <summary>The path and the value's column.</summary>
    private const int RequiredArguments = 2;

    private static readonly AsyncLocal<ReadContext?> Context = new();

    /// <summary>
    /// Says where the warnings of connections that this command opens go, and what cancels their reads.
    /// </summary>
    public static void Serve(Action<string> warn, CancellationToken cancellation) =>
        Context.Value = new ReadContext(warn, cancellation);

    /// <summary>It writes nothing to the database. Where it is registered already, it stays as it is.</summary>
    public static void Register(DuckDBConnection connection)
    {
        using DuckDBLogicalType text = NativeMethods.LogicalType.DuckDBCreateLogicalType(DuckDBType.Varchar);
        using DuckDBLogicalType any = NativeMethods.LogicalType.DuckDBCreateLogicalType(DuckDBType.Any);
        ReadContext context = Context.Value ?? new ReadContext(_ => { }, CancellationToken.None);
        nint function = DuckDBCreateTableFunction();
        DuckDBTableFunctionSetName(function, "dp_read_columns");
        DuckDBTableFunctionSetExtraInfo(function, Hold(context), &Release);
        DuckDBTableFunctionSetBind(function, &Bind);
        DuckDBTableFunctionSetInit(function, &Init);
        DuckDBTableFunctionSetFunction(function, &Scan);
        Array.ForEach(ReadCall.Settings, name => DuckDBTableFunctionAddNamedParameter(function, name, any));
        for (int argument = 0; argument < RequiredArguments + MostOtherColumns; argument++)
        {
            DuckDBTableFunctionAddParameter(function, text);
        }

        DuckDBRegisterTableFunction(connection.NativeConnection, function);
        DuckDBDestroyTableFunction(ref function);

        using DuckDBCommand command = connection.CreateCommand();
        command.CommandText = Macro();
        command.ExecuteNonQuery();
    }

    private static string Macro()
    {
        string[] others = [.. Enumerable.Range(1, MostOtherColumns).Select(number => $"column_{number}")];
        string[] settings = Array.ConvertAll(ReadCall.Settings, name => $"\"{name}\"");
        string optional = string.Join(", ", others.Concat(settings).Select(name => $"{name} := NULL"));
        string passedOn = string.Join(", ", others.Concat(settings.Select(name => $"{name} := {name}")));
        return $"""
            CREATE OR REPLACE TEMPORARY MACRO dp_read(path, value_column, {optional}) AS TABLE
            FROM dp_read_columns(path, value_column, {passedOn})
            """;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Bind(nint info)
    {
        try
        {
            string?[] arguments = new string?[DuckDBBindGetParameterCount(info)];
            for (int index = 0; index < arguments.Length; index++)
            {
                arguments[index] = TextOf(DuckDBBindGetParameter(info, (ulong)index));
            }

            int given = Math.Max(RequiredArguments, Array.FindLastIndex(arguments, text => text is not null) + 1);
            ReadCall call = new(arguments[..given], name => TextOf(DuckDBBindGetNamedParameter(info, name)));
            foreach ((string name, DuckDBType type) in call.Columns)
            {
                using DuckDBLogicalType logical = NativeMethods.LogicalType.DuckDBCreateLogicalType(type);
                DuckDBBindAddResultColumn(info, name, logical);
            }

            DuckDBBindSetBindData(info, Hold(call), &Release);
        }
        catch (Exception error)
        {
            DuckDBBindSetError(info, ReadCall.InSqlTerms(error.Message));
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Init(nint info)
    {
        try
        {
            ReadCall call = Held<ReadCall>(DuckDBInitGetBindData(info));
            DuckDBInitSetInitData(info, Hold(call.Read(Held<ReadContext>(DuckDBInitGetExtraInfo(info)))), &Release);
        }
        catch (Exception error)
        {
            DuckDBInitSetError(info, ReadCall.InSqlTerms(error.Message));
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Scan(nint info, nint output)
    {
        try
        {
            Held<ReadCursor>(DuckDBFunctionGetInitData(info)).Fill(new DuckDBDataChunk(output));
        }
        catch (Exception error)
        {
            DuckDBFunctionSetError(info, error.Message);
        }
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Release(nint handle) => GCHandle.FromIntPtr(handle).Free();

    private static nint Hold(object target) => GCHandle.ToIntPtr(GCHandle.Alloc(target));

    private static T Held<T>(nint handle) => (T)GCHandle.FromIntPtr(handle).Target!;

    /// <summary>Null for NULL, and for a setting that is not given.</summary>
    private static string? TextOf(DuckDBValue value)
    {
        using (value)
        {
            return value.IsInvalid || value.IsNull() ? null : NativeMethods.Value.DuckDBGetVarchar(value);
        }
    }
}
