using System.Text;

namespace Allot.Data.Files;

/// <summary>Writes a file whole or not at all, so that a failure leaves the old one as it was.</summary>
internal static class OutputFile
{
    /// <summary>Refuses, before any long work, a path that cannot be written or that would replace an input or another kind of file.</summary>
    public static void Check(string path, FileKind kind, IEnumerable<string?> inputs)
    {
        CheckPlace(path);
        string ending = Path.GetExtension(path).ToLowerInvariant();
        if (ending != kind.Ending && FileKind.Endings.Contains(ending))
        {
            throw new AllotException(
                $"{path}: Allot does not write {ending} here; name a {kind.Ending} file{(kind == FileKind.Plan ? ", or .csv for the table" : "")}"
            );
        }

        if (inputs.Any(input => !string.IsNullOrEmpty(input) && Path.GetFullPath(input) == Path.GetFullPath(path)))
            throw new AllotException($"{path}: is also an input, and would be overwritten; name another file");
        RequireKind(path, kind);
    }

    public static void CheckPlace(string path)
    {
        if (path.Length == 0 || Directory.Exists(path))
            throw new AllotException($"'{path}': is not the name of a file; name one to write");
        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
            throw new AllotException($"{path}: its folder does not exist; create it, or name another path");
    }

    public static void WriteText(string path, FileKind kind, Action<TextWriter> write) => Write(path, kind, stream =>
        {
            using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
            write(writer);
        });

    public static void Write(string path, FileKind kind, Action<Stream> write)
    {
        RequireKind(path, kind);

        // Devices, pipes and links must be written through, not replaced.
        var target = new FileInfo(path);
        bool inPlace = target.Exists && (target.LinkTarget is not null || target.Length == 0);
        string temporary = inPlace ? path : $"{path}.{Environment.ProcessId}.tmp";
        try
        {
            using (var stream = new FileStream(temporary, FileMode.Create, FileAccess.Write, FileShare.ReadWrite))
                write(stream);
            if (!inPlace)
                File.Move(temporary, path, overwrite: true);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new IOException($"{path}: cannot be written: {failure.Message}", failure);
        }
        finally
        {
            if (!inPlace && File.Exists(temporary))
                File.Delete(temporary);
        }
    }

    /// <summary>Adds to a file's end. If the disk fills, the part that was written is taken back.</summary>
    public static void Append(string path, byte[] bytes, bool syncs = false)
    {
        using var stream = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite, 0);
        long? before = stream.CanSeek ? stream.Length : null;
        try
        {
            stream.Write(bytes);
            stream.Flush(syncs);
        }
        catch (Exception failure) when (failure is IOException or ArgumentOutOfRangeException)
        {
            if (before is not null && before < stream.Length)
                stream.SetLength(before.Value);
            throw new IOException($"{path}: cannot be written: {failure.Message.Split(" : ")[0]}", failure);
        }
    }

    private static void RequireKind(string path, FileKind kind)
    {
        if (!kind.MayReplace(path))
        {
            throw new AllotException(
                $"{path}: exists and is not {kind.Name}, so it was left as it is; name another file, or remove it"
            );
        }
    }
}
