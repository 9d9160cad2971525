using System.Runtime.InteropServices;
using System.Text;

namespace Allot.Cli.Output;

/// <summary>
/// The process's streams and signals. Results go to standard output; notes, progress and errors to standard error.
/// </summary>
internal sealed class Terminal(Stream output, Func<Stream> openError, Func<Stream> openInput) : IDisposable
{
    private readonly CancellationTokenSource interruption = new();
    private readonly List<PosixSignalRegistration> signals = [];
    private StreamWriter? text;
    private StreamWriter? error;
    private StatusLine? status;
    private bool outlastsSignals;

    /// <summary>Standard output, for text that is known to be safe.</summary>
    public TextWriter Text => text ??= Writer(output);

    /// <summary>Whether these are the process's own streams, so that its signals are this command's too.</summary>
    public bool IsConsole { get; private init; }

    public bool WasInterrupted => interruption.IsCancellationRequested;

    /// <summary>Whether a person is reading standard output, rather than a pipe or a file.</summary>
    public bool IsWatched => IsConsole && !Console.IsOutputRedirected;

    /// <summary>Null unless standard error is a terminal.</summary>
    public StatusLine? Progress =>
        status ??=
            IsConsole && !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb"
                ? new StatusLine(Remark)
                : null;

    private StreamWriter Error => error ??= Writer(openError());

    public static Terminal OfConsole() =>
        new(Console.OpenStandardOutput(), Console.OpenStandardError, Console.OpenStandardInput) { IsConsole = true };

    /// <summary>
    /// Shows control characters instead of obeying them, so that a name cannot move the cursor or reorder a line.
    /// </summary>
    public static string Safe(string text)
    {
        var safe = new StringBuilder(text.Length);
        foreach (char letter in text)
        {
            bool isControl =
                char.IsControl(letter) || letter is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
            _ = isControl
                ? safe.Append(
                    letter == '\n' ? "\\n"
                    : letter == '\t' ? "\\t"
                    : $"\\u{(int)letter:x4}"
                )
                : safe.Append(letter);
        }

        return safe.ToString();
    }

    public StreamReader OpenInput() => new(openInput());

    /// <summary>
    /// From the first call on, Ctrl-C, TERM and a closed terminal ask the command to wind up. A second signal ends the
    /// process as usual, unless it <paramref name="hasJobsToEnd"/>.
    /// </summary>
    public CancellationToken Interruption(bool hasJobsToEnd = false)
    {
        outlastsSignals = hasJobsToEnd;
        foreach (
            PosixSignal signal in IsConsole && signals.Count == 0
                ? [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP]
                : Array.Empty<PosixSignal>()
        )
        {
            signals.Add(PosixSignalRegistration.Create(signal, OnSignal));
        }
        return interruption.Token;
    }

    public void Interrupt() => interruption.Cancel();

    public void Line(string line = "")
    {
        status?.Clear();
        Text.WriteLine(Safe(line));
    }

    public void Table(TextTable table)
    {
        Line();
        table.Write(this);
    }

    /// <summary>One of the records of <see cref="DocumentJson"/>, on one line unless a person is reading.</summary>
    public void Json(object document) =>
        Write(stream => JsonFile.Write(stream, IsWatched, writer => DocumentJson.Write(writer, document)));

    /// <summary>
    /// One JSON object on one line, for 'next' and 'tell'. Loading the serializer would make each of their calls
    /// slower.
    /// </summary>
    public void JsonLine(Action<Utf8JsonWriter> writeFields) =>
        Write(stream => JsonFile.Write(stream, indented: false, writer =>
            {
                writer.WriteStartObject();
                writeFields(writer);
                writer.WriteEndObject();
            }));

    public void Write(Action<Stream> write)
    {
        status?.Clear();
        write(output);
        output.Flush();
    }

    public void Note(string note)
    {
        status?.Clear();
        Remark(Safe(note) + "\n");
    }

    public void Fail(string message)
    {
        foreach (string line in message.Split('\n'))
            Note("allot: " + line);
    }

    public void Dispose()
    {
        status?.Clear();
        signals.ForEach(signal => signal.Dispose());
        interruption.Dispose();
    }

    /// <summary>A terminal that has closed must not end the work that it was only being told about.</summary>
    private void Remark(string remark)
    {
        try
        {
            Error.Write(remark);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            error = Writer(Stream.Null);
        }
    }

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = outlastsSignals || !WasInterrupted;
        interruption.Cancel();
    }

    private static StreamWriter Writer(Stream stream) =>
        new(stream, new UTF8Encoding(false), leaveOpen: true) { AutoFlush = true, NewLine = "\n" };
}
