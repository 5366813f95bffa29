using System.Text;
using DpSqlQuantiles.Rows;

namespace DpSqlQuantiles.Files.Cells;

/// <summary>Reads keys and ids.</summary>
internal static class Labels
{
    /// <param name="text">The cell. An empty one is NULL.</param>
    /// <param name="writer">Takes the key.</param>
    /// <param name="isFinal">Whether DuckDB has normalized the text already.</param>
    public static void Write(ReadOnlySpan<char> text, KeyWriter writer, bool isFinal = false)
    {
        if (text.IsEmpty)
        {
            writer.AddNull();
        }
        else if (!writer.TryAddAscii(text))
        {
            writer.Add(Encoding.UTF8.GetBytes(isFinal ? text.ToString() : Normalized(text)));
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
