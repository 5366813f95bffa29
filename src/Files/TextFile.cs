using System.IO.Compression;
using System.Text;
using DpAggregate;
using DpSqlQuantiles.Files.Formats;
using DpSqlQuantiles.Files.Formats.Streams;

namespace DpSqlQuantiles.Files;

/// <summary>Decodes a text file, compressed or not. An invalid byte never changes how the others are read.</summary>
internal sealed class TextFile(string path, string? encodingName, bool takesFlag = true)
{
    private readonly WesternFallback fallback = new();

    static TextFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public string Path => path;

    /// <summary>The name of the text itself, if the file is compressed.</summary>
    public string InnerName
    {
        get
        {
            if (!Archive.IsZip(Start(Open(path))))
            {
                return FileFormats.EndsWith(path, ".gz") ? path[..^".gz".Length] : path;
            }

            using ZipArchive archive = Archive.Open(path);
            return Archive.TableIn(archive, path).Name;
        }
    }

    /// <summary>Set once a byte that is not UTF-8 has been read.</summary>
    public string? Warning =>
        fallback.WasUsed
            ? $"'{path}' is not all UTF-8, so the other bytes were read as Windows-1252. "
                + $"If letters look wrong, save it as UTF-8{(takesFlag ? " or use --encoding" : "")}."
            : null;

    public static byte[] Start(Stream stream)
    {
        using (stream)
        {
            byte[] start = new byte[256];
            return start[..stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        }
    }

    public static Encoding Named(string name)
    {
        try
        {
            return Encoding.GetEncoding(
                name.ToLowerInvariant().Replace("utf8", "utf-8", StringComparison.Ordinal),
                EncoderFallback.ExceptionFallback,
                DecoderFallback.ExceptionFallback
            );
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new DpArgumentException(
                $"the encoding '{name}' is not known. Write it like utf-8, utf-16, windows-1252 or shift_jis."
            );
        }
    }

    /// <summary>
    /// A file that is still open in a spreadsheet can be read too. A pipe cannot, since files are read more than once.
    /// </summary>
    public static FileStream Open(string path)
    {
        FileStream file = new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        if (!file.CanSeek)
        {
            file.Dispose();
            throw new InvalidDataException($"'{path}' is a pipe. Save its contents to a file first.");
        }

        return file;
    }

    /// <summary>Reads from the start, with a clear error for bytes that the encoding does not have.</summary>
    public T Read<T>(Func<TextReader, T> read)
    {
        try
        {
            using StreamReader reader = OpenText();
            using LimitedLines lines = new(reader, path);
            return read(lines);
        }
        catch (DecoderFallbackException)
        {
            throw new InvalidDataException(
                $"'{path}' is not valid {encodingName}. Name its real encoding with --encoding."
            );
        }
    }

    /// <summary>A byte-order mark becomes UTF-8's, which readers skip.</summary>
    public Stream OpenAsUtf8() => Encoding.CreateTranscodingStream(Bytes(), Detect(), Encoding.UTF8);

    private StreamReader OpenText()
    {
        const int BufferSize = 1 << 16;
        Encoding encoding = Detect();

        // A reader skips the byte-order mark of its own encoding.
        return new StreamReader(Bytes(), encoding, detectEncodingFromByteOrderMarks: false, BufferSize);
    }

    private Stream Bytes()
    {
        byte[] start = Start(Open(path));
        if (Archive.IsZip(start))
        {
            ZipArchive archive = Archive.Open(path);
            return new ZippedFile(Archive.TableIn(archive, path), path, archive);
        }

        return start is [0x1F, 0x8B, ..] ? new GzippedFile(Open(path), path) : Open(path);
    }

    /// <summary>Without a byte-order mark, UTF-16 is known by the zero bytes in its first letters.</summary>
    private Encoding Detect() =>
        Start(Bytes()) switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
            not [0xEF, 0xBB, 0xBF, ..] when encodingName is not null => Named(encodingName),
            [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
            [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.GetEncoding("utf-8", EncoderFallback.ExceptionFallback, fallback),
        };

    private sealed class WesternFallback : DecoderFallback
    {
        public bool WasUsed { get; private set; }

        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Letters(this);

        private sealed class Letters(WesternFallback owner) : DecoderFallbackBuffer
        {
            private string letters = "";
            private int next;

            public override int Remaining => letters.Length - next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                (letters, next) = (Encoding.GetEncoding(1252).GetString(bytesUnknown), 0);
                return owner.WasUsed = true;
            }

            public override char GetNextChar() => Remaining > 0 ? letters[next++] : '\0';

            public override bool MovePrevious() => next > 0 && next-- > 0;
        }
    }
}
