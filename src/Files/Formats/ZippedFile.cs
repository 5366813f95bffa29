using System.IO.Compression;
using System.IO.Hashing;

namespace DpSqlQuantiles.Files.Formats;

/// <summary>
/// The bytes of one file in a zip archive. .NET checks no checksum, so a damaged one would be misread.
/// </summary>
internal sealed class ZippedFile(ZipArchive archive, ZipArchiveEntry entry, string path) : ReadOnlyStream(archive)
{
    private readonly Stream bytes = entry.Open();
    private readonly Crc32 checksum = new();

    public override int Read(Span<byte> buffer)
    {
        int read = bytes.Read(buffer);
        checksum.Append(buffer[..read]);
        if (read == 0 && !buffer.IsEmpty && checksum.GetCurrentHashAsUInt32() != entry.Crc32)
        {
            throw new InvalidDataException($"'{path}' is a zip archive that is damaged.");
        }

        return read;
    }

    protected override void Dispose(bool disposing)
    {
        bytes.Dispose();
        base.Dispose(disposing);
    }
}
