namespace DpAggregate.SqlClr;

/// <summary>Numbers distinct texts from 0, in the order in which they first come.</summary>
internal sealed class TextNumbers
{
    private readonly Dictionary<string, int> numbers = [];

    public List<string> Texts { get; } = [];

    /// <summary>What the texts take in a serialized state.</summary>
    public long Bytes { get; private set; }

    public int NumberOf(string text)
    {
        if (!numbers.TryGetValue(text, out int number))
        {
            numbers.Add(text, number = Texts.Count);
            Texts.Add(text);
            Bytes += StateFormat.BytesOf(text);
        }

        return number;
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Texts.Count);
        foreach (string text in Texts)
        {
            StateFormat.WriteText(writer, text);
        }
    }
}
