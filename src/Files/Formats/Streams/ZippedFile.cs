using System.IO.Compression;
using System.IO.Hashing;

namespace DpSqlQuantiles.Files.Formats.Streams;

/// <summary>
/// The bytes of one file in a zip archive. .NET checks no checksum, so a damaged one would be misread.
/// </summary>
internal sealed class ZippedFile(ZipArchiveEntry entry, string path, params IDisposable[] owned) : ReadOnlyStream(owned)
{
    private readonly Stream bytes = entry.Open();
    private readonly Crc32 checksum = new();

    public override int Read(Span<byte> buffer)
    {
        try
        {
            int read = bytes.Read(buffer);
            checksum.Append(buffer[..read]);
            if (read > 0 || buffer.IsEmpty || checksum.GetCurrentHashAsUInt32() == entry.Crc32)
            {
                return read;
            }
        }
        catch (InvalidDataException)
        {
            // The message below also names the file.
        }

        throw new InvalidDataException($"'{path}' is a zip archive that is cut short or damaged.");
    }

    protected override void Dispose(bool disposing)
    {
        bytes.Dispose();
        base.Dispose(disposing);
    }
}
