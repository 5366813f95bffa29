namespace DuckDbFunctions.Native;

/// <summary>Chunks and vectors. Each field is the C function of the same name.</summary>
internal static unsafe class VectorApi
{
    public static readonly delegate* unmanaged[Cdecl]<nint*, ulong, nint> CreateDataChunk = (delegate* unmanaged[Cdecl]<
        nint*,
        ulong,
        nint>)
        Api.Find("duckdb_create_data_chunk", 186);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong> DataChunkGetColumnCount =
        (delegate* unmanaged[Cdecl]<nint, ulong>)Api.Find("duckdb_data_chunk_get_column_count", 189);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong, nint> DataChunkGetVector =
        (delegate* unmanaged[Cdecl]<nint, ulong, nint>)Api.Find("duckdb_data_chunk_get_vector", 190);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong> DataChunkGetSize = (delegate* unmanaged[Cdecl]<
        nint,
        ulong>)
        Api.Find("duckdb_data_chunk_get_size", 191);

    public static readonly delegate* unmanaged[Cdecl]<nint, nint> VectorGetColumnType = (delegate* unmanaged[Cdecl]<
        nint,
        nint>)
        Api.Find("duckdb_vector_get_column_type", 193);

    public static readonly delegate* unmanaged[Cdecl]<nint, void*> VectorGetData = (delegate* unmanaged[Cdecl]<
        nint,
        void*>)
        Api.Find("duckdb_vector_get_data", 194);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong*> VectorGetValidity = (delegate* unmanaged[Cdecl]<
        nint,
        ulong*>)
        Api.Find("duckdb_vector_get_validity", 195);

    public static readonly delegate* unmanaged[Cdecl]<nint, void> VectorEnsureValidityWritable =
        (delegate* unmanaged[Cdecl]<nint, void>)Api.Find("duckdb_vector_ensure_validity_writable", 196);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong, byte*, ulong, void> VectorAssignStringElementLen =
        (delegate* unmanaged[Cdecl]<nint, ulong, byte*, ulong, void>)
            Api.Find("duckdb_vector_assign_string_element_len", 198);

    public static readonly delegate* unmanaged[Cdecl]<nint, nint> ListVectorGetChild = (delegate* unmanaged[Cdecl]<
        nint,
        nint>)
        Api.Find("duckdb_list_vector_get_child", 199);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong> ListVectorGetSize = (delegate* unmanaged[Cdecl]<
        nint,
        ulong>)
        Api.Find("duckdb_list_vector_get_size", 200);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong, int> ListVectorSetSize = (delegate* unmanaged[Cdecl]<
        nint,
        ulong,
        int>)
        Api.Find("duckdb_list_vector_set_size", 201);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong, int> ListVectorReserve = (delegate* unmanaged[Cdecl]<
        nint,
        ulong,
        int>)
        Api.Find("duckdb_list_vector_reserve", 202);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong, nint> StructVectorGetChild =
        (delegate* unmanaged[Cdecl]<nint, ulong, nint>)Api.Find("duckdb_struct_vector_get_child", 203);

    public static readonly delegate* unmanaged[Cdecl]<nint, nint> ArrayVectorGetChild = (delegate* unmanaged[Cdecl]<
        nint,
        nint>)
        Api.Find("duckdb_array_vector_get_child", 204);
}
