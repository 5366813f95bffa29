using DpAggregate.Privacy.Sampling;
using DpAggregate.Selection;

namespace DuckDbFunctions.Memory;

/// <summary>
/// A person's id, compared exactly: up to 16 bytes in <paramref name="Bits"/>, or longer text with one character a
/// byte.
/// </summary>
internal readonly record struct UserId(UInt128 Bits, string? Text);

/// <summary>The rows that <c>dp_quantiles_per_user</c> keeps of each person.</summary>
internal sealed class UserRows(int maxRows) : IGroupContents
{
    /// <summary>A dictionary entry and a list, with the room that both keep for growth.</summary>
    private const int BytesPerPerson = 160;
    private const int BytesPerRow = 24;
    private const int BytesWhenEmpty = 256;

    private readonly UserSample<UserId> sample = new(maxRows);
    private long textBytes;

    public long Bytes { get; private set; }

    public void Add(UserId person, double value, Noise noise)
    {
        int people = sample.People.Count;
        sample.Add(person, value, noise);
        textBytes += sample.People.Count > people && person.Text is not null ? 24 + (2 * person.Text.Length) : 0;
        Recount();
    }

    public void AddAll(IGroupContents other)
    {
        UserRows source = (UserRows)other;
        sample.AddAll(source.sample);
        textBytes += source.textBytes;
        Recount();
    }

    public ISortedColumn Column() => sample.ToColumn();

    public long Free() => Bytes;

    private void Recount()
    {
        long people = sample.People.Count;
        long bytes = BytesWhenEmpty + (people * BytesPerPerson) + (sample.Count * BytesPerRow) + textBytes;
        if (bytes != Bytes)
        {
            BufferLimit.Add(bytes - Bytes);
            Bytes = bytes;
        }
    }
}
