using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Allot.Tests.Running;

/// <summary>
/// A private Slurm cluster on loopback: munged, slurmctld and two slurmd, with their state in one folder.
/// </summary>
internal sealed class SlurmCluster : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("allot-slurm-").FullName;
    private readonly Dictionary<string, Process> daemons = [];

    /// <summary>A job may have only so many <paramref name="steps"/>.</summary>
    public SlurmCluster(int steps)
    {
        string key = Path.Combine(folder, "munge.key");
        string socket = Path.Combine(folder, "munge.socket");
        File.WriteAllBytes(key, System.Security.Cryptography.RandomNumberGenerator.GetBytes(64));
        File.WriteAllText(
            Configuration,
            $"""
            ClusterName=allot
            SlurmctldHost=localhost(127.0.0.1)
            SlurmctldPort={FreePort()}
            SlurmUser={Environment.UserName}
            SlurmdUser={Environment.UserName}
            AuthInfo=socket={socket}
            StateSaveLocation={folder}
            SlurmdSpoolDir={folder}/%n
            SlurmctldPidFile={folder}/slurmctld.pid
            SlurmdPidFile={folder}/%n.pid
            SlurmctldLogFile={folder}/slurmctld.log
            SlurmdLogFile={folder}/%n.log
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            MpiDefault=none
            CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
            SelectType=select/cons_tres
            SelectTypeParameters=CR_CPU
            SlurmdParameters=config_overrides
            MessageTimeout=4
            GresTypes=gpu
            MaxStepCount={steps}
            ReturnToService=2
            MailProg=/bin/true
            NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port={FreePort()} CPUs=2 Gres=gpu:2
            NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port={FreePort()} CPUs=2 Gres=gpu:2
            PartitionName=all Nodes=n1,n2 Default=YES State=UP

            """
        );
        File.WriteAllText(Path.Combine(folder, "gres.conf"), "Name=gpu File=/dev/null\nName=gpu File=/dev/zero\n");
        Launch(
            "munged",
            "munged",
            "--foreground",
            "--force",
            $"--key-file={key}",
            $"--socket={socket}",
            $"--pid-file={folder}/munge.pid",
            $"--seed-file={folder}/munge.seed"
        );
        SpinWait.SpinUntil(() => Path.Exists(socket), TimeSpan.FromSeconds(20));
        Launch("slurmctld", "slurmctld", "-D");
        Launch("n1", "slurmd", "-D", "-N", "n1");
        Launch("n2", "slurmd", "-D", "-N", "n2");
    }

    public string Configuration => Path.Combine(folder, "slurm.conf");

    public void Stop(string daemon)
    {
        daemons[daemon].Kill();
        daemons[daemon].WaitForExit();
    }

    public void Dispose()
    {
        foreach (Process daemon in daemons.Values)
        {
            daemon.Kill(entireProcessTree: true);
            daemon.WaitForExit();
            daemon.Dispose();
        }

        Directory.Delete(folder, recursive: true);
    }

    private void Launch(string name, string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(
            "sh",
            ["-c", $"PATH=$PATH:/usr/sbin; exec \"$@\" > '{folder}/{name}.out' 2>&1", "sh", program, .. arguments]
        );
        start.Environment["SLURM_CONF"] = Configuration;
        daemons[name] = Process.Start(start)!;
    }

    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
