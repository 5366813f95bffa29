using System.IO.Compression;

namespace DpSqlQuantiles.Files.Formats.Streams;

/// <summary>
/// The bytes in a gzip file. .NET reads a file that is cut short as if it were whole, unless the program has changed a
/// setting of the whole process. So at the file's end this appends one more gzip member, which holds a known text. That
/// text comes out only if the file's last member was complete.
/// </summary>
internal sealed class GzippedFile : ReadOnlyStream
{
    private readonly string path;
    private readonly Compressed compressed;
    private readonly GZipStream bytes;
    private bool hasEnded;

    public GzippedFile(Stream file, string path)
        : base(file)
    {
        this.path = path;
        compressed = new Compressed(file);
        bytes = new GZipStream(compressed, CompressionMode.Decompress);
    }

    private static ReadOnlySpan<byte> Marker => "The file before this text is complete."u8;

    public override int Read(Span<byte> buffer)
    {
        if (hasEnded || buffer.IsEmpty)
        {
            return 0;
        }

        try
        {
            int read = bytes.Read(buffer);
            hasEnded = read == 0;
            if (!hasEnded || IsComplete())
            {
                return read;
            }
        }
        catch (InvalidDataException)
        {
            // The message below also names the file.
        }

        throw new InvalidDataException($"'{path}' is a gzip file that is cut short or damaged.");
    }

    protected override void Dispose(bool disposing)
    {
        bytes.Dispose();
        compressed.Dispose();
        base.Dispose(disposing);
    }

    private bool IsComplete()
    {
        // GZipStream stops early only at padding that follows a complete member.
        if (!compressed.HasEnded)
        {
            return true;
        }

        using MemoryStream member = new();
        using (GZipStream writer = new(member, CompressionLevel.Fastest, leaveOpen: true))
        {
            writer.Write(Marker);
        }

        member.Position = 0;
        compressed.Source = member;
        Span<byte> text = stackalloc byte[Marker.Length];
        bytes.ReadAtLeast(text, text.Length, throwOnEndOfStream: false);
        return text.SequenceEqual(Marker);
    }

    private sealed class Compressed(Stream file) : ReadOnlyStream
    {
        public Stream Source { get; set; } = file;

        public bool HasEnded { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            int read = Source.Read(buffer);
            HasEnded = read == 0;
            return read;
        }
    }
}
