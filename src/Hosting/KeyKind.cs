namespace DpSqlQuantiles;

/// <summary>What a key stands for. Go by this and not by its text, since a real key can be any text.</summary>
public enum KeyKind
{
    /// <summary>A value of the column, or NULL.</summary>
    Value,

    /// <summary>The values that are too rare to show, or not listed. It reads <c>(other)</c> or your label.</summary>
    Others,

    /// <summary>All values together: a total. The key reads <c>(all)</c>.</summary>
    All,
}
