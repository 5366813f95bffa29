namespace DuckDbFunctions.Native;

/// <summary>Logical types. Each field is the C function of the same name.</summary>
internal static unsafe class TypeApi
{
    public static readonly delegate* unmanaged[Cdecl]<TypeId, nint> CreateLogicalType = (delegate* unmanaged[Cdecl]<
        TypeId,
        nint>)
        Api.Find("duckdb_create_logical_type", 156);

    public static readonly delegate* unmanaged[Cdecl]<nint, nint> CreateListType = (delegate* unmanaged[Cdecl]<
        nint,
        nint>)
        Api.Find("duckdb_create_list_type", 159);

    public static readonly delegate* unmanaged[Cdecl]<nint*, byte**, ulong, nint> CreateStructType =
        (delegate* unmanaged[Cdecl]<nint*, byte**, ulong, nint>)Api.Find("duckdb_create_struct_type", 163);

    public static readonly delegate* unmanaged[Cdecl]<nint, TypeId> GetTypeId = (delegate* unmanaged[Cdecl]<
        nint,
        TypeId>)
        Api.Find("duckdb_get_type_id", 166);

    public static readonly delegate* unmanaged[Cdecl]<nint, byte> DecimalWidth = (delegate* unmanaged[Cdecl]<
        nint,
        byte>)
        Api.Find("duckdb_decimal_width", 167);

    public static readonly delegate* unmanaged[Cdecl]<nint, byte> DecimalScale = (delegate* unmanaged[Cdecl]<
        nint,
        byte>)
        Api.Find("duckdb_decimal_scale", 168);

    public static readonly delegate* unmanaged[Cdecl]<nint, TypeId> DecimalInternalType = (delegate* unmanaged[Cdecl]<
        nint,
        TypeId>)
        Api.Find("duckdb_decimal_internal_type", 169);

    public static readonly delegate* unmanaged[Cdecl]<nint, TypeId> EnumInternalType = (delegate* unmanaged[Cdecl]<
        nint,
        TypeId>)
        Api.Find("duckdb_enum_internal_type", 170);

    public static readonly delegate* unmanaged[Cdecl]<nint*, void> DestroyLogicalType = (delegate* unmanaged[Cdecl]<
        nint*,
        void>)
        Api.Find("duckdb_destroy_logical_type", 184);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong, nint> EnumDictionaryValue =
        (delegate* unmanaged[Cdecl]<nint, ulong, nint>)Api.Find("duckdb_enum_dictionary_value", 172);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong> ArrayTypeArraySize = (delegate* unmanaged[Cdecl]<
        nint,
        ulong>)
        Api.Find("duckdb_array_type_array_size", 175);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong> StructTypeChildCount = (delegate* unmanaged[Cdecl]<
        nint,
        ulong>)
        Api.Find("duckdb_struct_type_child_count", 178);

    public static readonly delegate* unmanaged[Cdecl]<nint, ulong, nint> StructTypeChildName =
        (delegate* unmanaged[Cdecl]<nint, ulong, nint>)Api.Find("duckdb_struct_type_child_name", 179);

    public static readonly delegate* unmanaged[Cdecl]<nint, void> Free = (delegate* unmanaged[Cdecl]<nint, void>)
        Api.Find("duckdb_free", 25);
}
