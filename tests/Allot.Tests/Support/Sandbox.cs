using System.Diagnostics;
using System.Text;
using Allot.Cli;
using Allot.Cli.Output;

namespace Allot.Tests.Support;

internal sealed record Output(int ExitCode, string Text, string Errors)
{
    public JsonNode Json => JsonNode.Parse(Succeeded().Text)!;

    public double this[string key] => (double)Json[key]!;

    public Output Succeeded()
    {
        Assert.True(ExitCode == 0, $"exit {ExitCode}\n{Text}\n{Errors}");
        return this;
    }

    /// <summary>
    /// Bad input: exit code 2, nothing on standard output, no stack trace, and each of the words in the message.
    /// </summary>
    public void Refused(params string[] words)
    {
        Assert.True(ExitCode == 2, $"exit {ExitCode}\n{Text}\n{Errors}");
        Assert.Equal("", Text);
        Assert.DoesNotContain("   at ", Errors);
        Assert.All(words, word => Assert.Contains(word, Errors));
    }
}

/// <summary>A folder of its own for a test, and the tool run in this process or as a real one.</summary>
public abstract class Sandbox : IDisposable
{
    /// <summary>ALLOT_TOOL may name a published build, which is compiled ahead and so starts far sooner.</summary>
    internal static readonly string Executable = Environment.GetEnvironmentVariable("ALLOT_TOOL")
        ?? Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "Allot.Cli.exe" : "Allot.Cli");

    protected string Folder { get; } = Directory.CreateTempSubdirectory("allot-test-").FullName;

    protected Dictionary<string, string> Variables { get; } = [];

    public void Dispose()
    {
        foreach (
            string file in Directory
                .EnumerateFiles(Folder, "*", SearchOption.AllDirectories)
                .Where(_ => OperatingSystem.IsWindows())
        )
        {
            File.SetAttributes(file, FileAttributes.Normal);
        }
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string At(string name) => Path.Combine(Folder, name);

    protected string Write(string name, string text, Encoding? encoding = null)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At(name))!);
        File.WriteAllText(At(name), text, encoding ?? new UTF8Encoding(false));
        return At(name);
    }

    private protected string Write(string name, Model model) =>
        Write(name, Repository.Json(writer => Allot.Data.Json.ModelWriter.Write(writer, model)));

    private protected static Output Tool(params string[] arguments) => ToolReading("", arguments);

    private protected static Output ToolReading(string input, params string[] arguments)
    {
        Output output = InProcess(input, arguments);
        if (output.ExitCode == 2)
            Advice.Check(arguments, output, command => InProcess(input, command));
        return output;
    }

    private static Output InProcess(string input, string[] arguments)
    {
        MemoryStream output = new();
        MemoryStream errors = new();
        using var terminal = new Terminal(output, () => errors, () => new MemoryStream(Encoding.UTF8.GetBytes(input)));
        int code = Application.Run(arguments, terminal);
        return new(code, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(errors.ToArray()));
    }

    protected Process Start(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string value) in Variables)
            start.Environment[name] = value;
        Process process = Process.Start(start)!;
        process.StandardInput.Close();
        return process;
    }

    private protected static Output Finish(Process process)
    {
        using (process)
        {
            Task<string> text = ReadOnOwnThread(process.StandardOutput);
            Task<string> errors = ReadOnOwnThread(process.StandardError);
            if (!process.WaitForExit(TimeSpan.FromMinutes(8)))
                process.Kill(entireProcessTree: true);
            return new(process.ExitCode, text.Result, errors.Result);
        }
    }

    private protected Output Spawn(params string[] arguments) => Finish(Start(Executable, arguments));

    /// <summary>Runs a script that can call the tool as 'allot'.</summary>
    private protected Output Shell(string script)
    {
        if (!Variables.ContainsKey("PATH"))
        {
            File.CreateSymbolicLink(Path.Combine(Directory.CreateDirectory(At(".bin")).FullName, "allot"), Executable);
            Variables["PATH"] = $"{At(".bin")}:{Environment.GetEnvironmentVariable("PATH")}";
        }

        return Finish(Start("bash", "-e", "-c", script));
    }

    protected static bool HasPoolThread(Process process) =>
        Directory
            .GetDirectories($"/proc/{process.Id}/task")
            .Any(task => ReadProc($"{task}/comm").Contains("TP Worker", StringComparison.Ordinal));

    /// <summary>Empty if the process or thread has ended since it was listed, or is another user's.</summary>
    protected static string ReadProc(string path)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }

    protected static void Eventually(Func<bool> condition, string what) =>
        Assert.True(SpinWait.SpinUntil(condition, TimeSpan.FromSeconds(60)), $"never saw {what}");

    private static Task<string> ReadOnOwnThread(StreamReader reader) =>
        Task.Factory.StartNew(
            reader.ReadToEnd,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
}
