namespace DpAggregate.Selection;

/// <summary>The arrays that a group is worked on in. SQL Server allows no static pool, so each is new.</summary>
internal static class PrivatePool
{
    public static T[] Borrow<T>(int length) => new T[length];

    public static void Return<T>(T[] table) => _ = table;
}
