namespace DpAggregate;

/// <summary>One cell of a released table, or a pool of the cells that were too small to show.</summary>
public sealed class SketchCell
{
    internal SketchCell(string?[] shown, int keyLength, string other, Sketch sketch)
    {
        string?[] keys = new string?[keyLength];
        for (int i = 0; i < keyLength; i++)
        {
            keys[i] = i < shown.Length ? shown[i] : other;
        }

        Keys = keys;
        Pooled = keyLength - shown.Length;
        Sketch = sketch;
    }

    /// <summary>One entry for each key column. In a pool the last ones read <c>(other)</c>.</summary>
    public IReadOnlyList<string?> Keys { get; }

    /// <summary>How many of the last keys stand for "the others". It is 0 for an ordinary cell.</summary>
    public int Pooled { get; }

    /// <summary>The private summary of its values.</summary>
    public Sketch Sketch { get; }
}
