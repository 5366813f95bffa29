using System.Text;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Files.Cells;

/// <summary>Reads keys and ids.</summary>
internal static class Labels
{
    /// <summary>Writes a cell as a key. An empty one is NULL.</summary>
    public static void Write(ReadOnlySpan<char> text, KeyWriter writer)
    {
        if (text.IsEmpty)
        {
            writer.AddNull();
        }
        else if (!writer.TryAddAscii(text))
        {
            writer.Add(Encoding.UTF8.GetBytes(Normalized(text)));
        }
    }

    /// <summary>Writes a key of a table's row exactly as DuckDB gave it.</summary>
    public static void WriteUnchanged(Record row, int column, KeyWriter writer)
    {
        if (row.IsNull(column))
        {
            writer.AddNull();
        }
        else if (!writer.TryAddAscii(row[column]))
        {
            writer.Add(Encoding.UTF8.GetBytes(row[column].ToString()));
        }
    }

    /// <summary>An accent is the same whether it was saved as one character or as two.</summary>
    public static string Normalized(ReadOnlySpan<char> text)
    {
        // Normalize would throw on half a surrogate pair, which this replaces, and on U+FFFE.
        string valid = Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text.ToString()));
        return valid.Replace('\uFFFE', '\uFFFD').Normalize();
    }
}
