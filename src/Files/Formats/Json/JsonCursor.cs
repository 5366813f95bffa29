using System.Text;
using System.Text.Json;

namespace DpSqlQuantiles.Files.Formats.Json;

/// <summary>Moves through a JSON file of any size. It holds only the token or the record that it is at.</summary>
internal sealed class JsonCursor : IDisposable
{
    private readonly string path;
    private readonly Stream utf8;
    private byte[] buffer = new byte[1 << 16];
    private int start;
    private int end;
    private bool isAllRead;
    private JsonReaderState state = new(
        new JsonReaderOptions
        {
            AllowMultipleValues = true,
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
            MaxDepth = FileLimits.Nesting,
        }
    );

    public JsonCursor(TextFile file)
    {
        path = file.Path;
        utf8 = new NonFiniteJson(file.OpenAsUtf8());
    }

    /// <summary>One step on the bytes in view. False if it needs more of them.</summary>
    private delegate bool Step<T>(ref Utf8JsonReader reader, out T result);

    /// <summary>How many bytes the cursor has passed.</summary>
    public long Position { get; private set; }

    /// <summary>The last key that <see cref="NextToken"/> has read.</summary>
    public string Key { get; private set; } = "";

    /// <summary>The kind of the next token, which is None at the end of the file.</summary>
    public JsonTokenType NextToken() => Take<JsonTokenType>(TryToken);

    /// <summary>
    /// The whole of the next value. Null at the end of the array that the cursor is in, or of the file.
    /// </summary>
    public JsonElement? NextValue() => Take<JsonElement?>(TryValue);

    /// <summary>The kinds of the next two tokens, without moving on.</summary>
    public (JsonTokenType, JsonTokenType) PeekTokens() => Take<(JsonTokenType, JsonTokenType)>(TryPeek);

    public InvalidDataException RecordTooLong() =>
        FileLimits.Exceeded(
            $"a record or a text in '{path}'",
            FileLimits.Record,
            "bytes",
            "Each row must be an object of its own, in an array or on a line."
        );

    public void Dispose() => utf8.Dispose();

    private static bool TryValue(ref Utf8JsonReader reader, out JsonElement? value)
    {
        value = null;
        if (!reader.Read())
        {
            return reader.IsFinalBlock;
        }

        return reader.TokenType == JsonTokenType.EndArray || JsonElement.TryParseValue(ref reader, out value);
    }

    private static bool TryPeek(ref Utf8JsonReader reader, out (JsonTokenType First, JsonTokenType Second) tokens)
    {
        Utf8JsonReader copy = reader;
        tokens.First = copy.Read() ? copy.TokenType : JsonTokenType.None;
        tokens.Second = copy.Read() ? copy.TokenType : JsonTokenType.None;
        return tokens.Second != JsonTokenType.None || copy.IsFinalBlock;
    }

    private bool TryToken(ref Utf8JsonReader reader, out JsonTokenType token)
    {
        bool isRead = reader.Read();
        token = isRead ? reader.TokenType : JsonTokenType.None;
        Key = token == JsonTokenType.PropertyName ? reader.GetString()! : Key;
        return isRead || reader.IsFinalBlock;
    }

    private T Take<T>(Step<T> step)
    {
        try
        {
            while (true)
            {
                Utf8JsonReader reader = new(buffer.AsSpan(start..end), isAllRead, state);
                if (step(ref reader, out T result))
                {
                    start += (int)reader.BytesConsumed;
                    Position += reader.BytesConsumed;
                    state = reader.CurrentState;
                    return result;
                }

                ReadMore();
            }
        }
        catch (Exception error) when (error is JsonException or DecoderFallbackException)
        {
            throw Invalid(error);
        }
    }

    private InvalidDataException Invalid(Exception error)
    {
        string where = error is JsonException { LineNumber: long line } ? $" at line {line + 1}" : "";
        string cause = error.Message.Split(" LineNumber: ")[0];
        return cause.Contains("configured depth", StringComparison.Ordinal)
            ? FileLimits.Exceeded($"the nesting of '{path}'{where}", FileLimits.Nesting, "levels")
            : new InvalidDataException($"'{path}' is not valid JSON{where}: {cause}");
    }

    private void ReadMore()
    {
        int held = end - start;
        if (isAllRead)
        {
            throw new JsonException("It ends in the middle of a value.");
        }

        if (held > FileLimits.Record)
        {
            throw RecordTooLong();
        }

        bool isFirst = end == 0;
        byte[] next = 2 * held > buffer.Length ? new byte[Math.Min(2 * buffer.Length, FileLimits.Record + 1)] : buffer;
        buffer.AsSpan(start..end).CopyTo(next);
        buffer = next;
        end = held + utf8.ReadAtLeast(buffer.AsSpan(held), buffer.Length - held, throwOnEndOfStream: false);
        isAllRead = end < buffer.Length;
        start = isFirst && buffer.AsSpan(0, end).StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0;
    }
}
