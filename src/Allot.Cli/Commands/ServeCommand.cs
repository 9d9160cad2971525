using System.Text;
using Allot.Cli.Serving;

namespace Allot.Cli.Commands;

internal sealed class ServeCommand()
    : Verb(
        "serve",
        "Keep running for another program, such as the Python package: answer each JSON line with one.",
        """echo '{"op": "command", "arguments": ["--version"]}' | allot serve"""
    )
{
    protected override int Execute()
    {
        using var server = new Server(Application.Run, Terminal.Note);
        using StreamReader input = Terminal.OpenInput();
        while (input.ReadLine() is { } line)
        {
            if (!string.IsNullOrWhiteSpace(line))
                Reply(server, line);
        }

        return ExitCode.Done;
    }

    private void Reply(Server server, string line)
    {
        string? tag = null;
        Action<Utf8JsonWriter> reply;
        try
        {
            using JsonDocument message = JsonFile.Parse("standard input", Encoding.UTF8.GetBytes(line));
            Request request =
                message.RootElement.ValueKind == JsonValueKind.Object
                    ? new(message.RootElement)
                    : throw new AllotException("each line must be a JSON object with an 'op'");
            tag = request.OptionalText("tag");
            reply = server.Answer(request);
        }
        catch (Exception fault)
            when (fault
                    is AllotException
                        or IOException
                        or UnauthorizedAccessException
                        or InvalidOperationException
                        or ArgumentException
            )
        {
            reply = writer =>
            {
                writer.WriteString("error", fault.Message);
                writer.WriteNumber("exitCode", fault is AllotException ? ExitCode.BadInput : ExitCode.Failed);
            };
        }

        Terminal.JsonLine(writer =>
        {
            writer.WriteString("tag", tag);
            reply(writer);
        });
    }
}
