using System.Diagnostics;
using System.Text.Json;
using Allot.Data.Files;
using Allot.Data.Json;

namespace Allot.Benchmarks;

/// <summary>One whole process: its wall-clock time, its peak memory and what it printed.</summary>
internal sealed record Measured(double Seconds, double Megabytes, string Output, int ExitCode)
{
    public double this[string key] => (double)JsonNode.Parse(Output)![key]!;
}

/// <summary>
/// The scratch folder, clocks and tables that all sections share. It runs from the root of the repository.
/// </summary>
internal sealed class Bench : IDisposable
{
    public static readonly string Tool = Path.GetFullPath("artifacts/benchmarks/tool/allot");
    public static readonly string Empty = Path.GetFullPath("artifacts/benchmarks/empty/Empty");

    /// <summary>
    /// With ALLOT_BENCHMARKS=smoke everything runs at a toy size, to show that it still works. The figures then mean
    /// nothing.
    /// </summary>
    public static readonly bool IsSmoke = Environment.GetEnvironmentVariable("ALLOT_BENCHMARKS") == "smoke";

    private readonly string folder = Directory.CreateTempSubdirectory("allot-benchmarks-").FullName;

    public static IEnumerable<string> Cases =>
        Directory.GetFiles("benchmarks/cases").Order().Take(IsSmoke ? 1 : 100).Select(Path.GetFullPath);

    public static int Size(int full, int smoke) => IsSmoke ? smoke : full;

    public static Model Read(string path)
    {
        using var document = JsonDocument.Parse(File.ReadAllBytes(path));
        return ModelReader.Read(path, document.RootElement, model => model);
    }

    /// <summary>The median seconds of some runs in this process, after one to warm up.</summary>
    public static double Time(Action action, int runs = 5)
    {
        action();
        return Median(runs, () =>
        {
            long since = Stopwatch.GetTimestamp();
            action();
            return Stopwatch.GetElapsedTime(since).TotalSeconds;
        });
    }

    public static double Median(int runs, Func<double> measure) =>
        Enumerable.Range(0, Size(runs, 1)).Select(_ => measure()).Order().ElementAt(Size(runs, 1) / 2);

    public static void Table(params string[] headings) =>
        Console.WriteLine($"\n| {string.Join(" | ", headings)} |\n|{string.Concat(headings.Select(_ => "---|"))}");

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static string Verdict(bool isMet) => isMet ? "met" : "SHORT";

    public string At(string name) => Path.Combine(folder, name);

    public string Save(Model model)
    {
        OutputFile.Write(At("model.json"), FileKind.Model, stream =>
            JsonFile.Write(stream, indented: false, writer => ModelWriter.Write(writer, model))
        );
        return At("model.json");
    }

    public Measured Allot(params string[] arguments) =>
        Run(Tool, arguments) is var run && run.ExitCode == 0
            ? run
            : throw new InvalidOperationException($"allot {string.Join(' ', arguments)} exited with {run.ExitCode}");

    public Measured Run(string program, params string[] arguments)
    {
        long since = Stopwatch.GetTimestamp();
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments)
            {
                WorkingDirectory = folder,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        long peak = 0;
        while (!process.WaitForExit(20))
            peak = Math.Max(peak, PeakBytes(process));
        double seconds = Stopwatch.GetElapsedTime(since).TotalSeconds;
        errors.Wait();
        return new(seconds, peak / 1e6, output.Result, process.ExitCode);
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private static long PeakBytes(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (Exception failure) when (failure is InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            // It exited between the wait and the look.
            return 0;
        }
    }
}
