using System.Text;

namespace Allot.Running.Executors;

/// <summary>
/// Runs each job as an srun step on the least busy node. The cutoff is enforced on the node, so it holds even if the
/// runner or the node's slurmd dies. A step that ends without the wrapper's last line was lost with its node, which
/// then gets no more work.
/// </summary>
internal sealed class SlurmExecutor(SlurmAllocation allocation, CommandSettings settings, Journal? journal)
    : ProcessExecutor(settings, journal)
{
    /// <summary>
    /// Fixed text: the job's words arrive as arguments, and the shell never parses them. 'timeout' leads a process
    /// group of its own.
    /// </summary>
    private const string Wrapper = """
        limit=$1 grace=$2; shift 2
        timeout -k "$grace" "$limit" "$@" & group=$!
        wait "$group" 2>/dev/null; code=$?
        kill -s KILL -- "-$group" 2>/dev/null
        echo "allot: $ALLOT_MARK ended on $SLURMD_NODENAME" >&2
        exit "$code"
        """;

    /// <summary>Seconds that srun may need to start a step on a busy cluster.</summary>
    private const double StartUp = 5;

    private readonly Dictionary<string, int> nodeOfMark = [];
    private readonly HashSet<int> lostNodes = [];

    public override int Capacity =>
        lostNodes.Count == 0 ? int.MaxValue : Healthy.Sum(node => allocation.Nodes[node].Tasks);

    public override double TimeLeft => allocation.TimeLeft;

    private IEnumerable<int> Healthy => Enumerable.Range(0, allocation.Nodes.Length).Except(lostNodes);

    public override double Allowance(Launch launch) => launch.Grace + StartUp;

    /// <summary>Steps overlap because the placing is done here, and a lost step must not keep its CPUs.</summary>
    protected override IReadOnlyList<string> Command(ProcessLaunch process)
    {
        Launch launch = process.Launch;
        int node = nodeOfMark[process.Mark] = Healthy.MinBy(node =>
            nodeOfMark.Values.Count(busy => busy == node) / (double)allocation.Nodes[node].Tasks
        );
        string Seconds(double seconds) =>
            double.IsFinite(seconds) ? Math.Max(0.001, seconds).ToString("0.000", CultureInfo.InvariantCulture) : "0";
        return
        [
            "srun",
            "--nodes=1",
            "--ntasks=1",
            "--overlap",
            "--cpu-bind=none",
            "--mpi=none",
            "--export=ALL",
            "--input=none",
            "--quiet",
            $"--nodelist={allocation.Nodes[node].Name}",
            $"--job-name=allot-{process.Mark}",
            "/bin/sh",
            "-c",
            Wrapper,
            "allot",
            Seconds(launch.Limit + base.Allowance(launch)),
            Seconds(launch.Grace),
            .. process.Arguments,
        ];
    }

    protected override Verdict Judge(ProcessLaunch process, int exitCode, double elapsed, bool stopped)
    {
        Launch launch = process.Launch;
        nodeOfMark.Remove(process.Mark, out int node);
        if (EndOf(process.Log).Contains($"allot: {process.Mark} ended", StringComparison.Ordinal))
            return exitCode is 124 or 137 && elapsed >= launch.Limit ? Verdict.TimedOut : Verdict.Finished;
        if (stopped && elapsed < launch.Limit + Allowance(launch))
            return Verdict.TimedOut;
        if (lostNodes.Add(node))
        {
            Settings.Warn(
                $"node {allocation.Nodes[node].Name} does not answer and gets no more work; see {process.Log}"
            );
        }
        return Verdict.Lost;
    }

    protected override int EndMarked(string runner)
    {
        string[] steps =
        [
            .. SlurmAllocation
                .Ask("squeue", "--noheader", "--steps", "--jobs", allocation.JobId, "--format=%i %j")
                .Where(line => line.Contains($" allot-{runner}", StringComparison.Ordinal))
                .Select(line => line.Split(' ')[0]),
        ];
        try
        {
            if (steps.Length > 0)
                SlurmAllocation.Ask("scancel", ["--quiet", .. steps]);
        }
        catch (IOException failure)
        {
            Settings.Warn(failure.Message);
        }

        return steps.Length + base.EndMarked(runner);
    }

    private static string EndOf(string log)
    {
        using var stream = new FileStream(log, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        stream.Position = Math.Max(0, stream.Length - (1 << 16));
        using var reader = new StreamReader(stream, Encoding.Latin1);
        return reader.ReadToEnd();
    }
}
