using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Runtime.Versioning;

namespace Allot.Tests.Running;

/// <summary>A private sshd on loopback with keys of its own. To the ssh in <see cref="Commands"/>, every host name leads there.</summary>
[UnsupportedOSPlatform("windows")]
internal sealed class SshServer : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("allot-ssh-").FullName;
    private readonly Process daemon;

    /// <summary>Logins find the <paramref name="tool"/> as allot, and have the <paramref name="mark"/> in SANDBOX.</summary>
    public SshServer(string tool, string mark = "")
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        int port = ((IPEndPoint)probe.LocalEndpoint).Port;
        probe.Stop();
        foreach (string key in (string[])["host", "user"])
        {
            using var making = Process.Start("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-f", At(key)]);
            making.WaitForExit();
        }

        File.CreateSymbolicLink(Path.Combine(Directory.CreateDirectory(Commands).FullName, "allot"), tool);
        File.WriteAllText(
            Path.Combine(Commands, "ssh"),
            $"#!/bin/sh\nexec /usr/bin/ssh -F {At("ssh_config")} \"$@\"\n"
        );
        File.SetUnixFileMode(Path.Combine(Commands, "ssh"), UnixFileMode.UserRead | UnixFileMode.UserExecute);
        File.WriteAllText(At("known_hosts"), $"known {File.ReadAllText(At("host.pub"))}");
        File.WriteAllText(
            At("ssh_config"),
            $"""
            Host stranger
              HostKeyAlias unknown
            Host *
              HostName 127.0.0.1
              Port {port}
              HostKeyAlias known
              IdentityFile {At("user")}
              UserKnownHostsFile {At("known_hosts")}
            """
        );
        File.WriteAllText(
            At("sshd_config"),
            $"""
            ListenAddress 127.0.0.1:{port}
            HostKey {At("host")}
            AuthorizedKeysFile {At("user.pub")}
            PidFile none
            StrictModes no
            SetEnv PATH={Commands}:/usr/bin:/bin SANDBOX={mark} DOTNET_ROOT={Path.GetFullPath(
                System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory() + "../../.."
            )}
            """
        );

        // Run as root, sshd needs this folder, which its service would have made.
        if (Environment.IsPrivilegedProcess)
            Directory.CreateDirectory("/run/sshd");
        daemon = Process.Start("/usr/sbin/sshd", ["-D", "-E", At("log"), "-f", At("sshd_config")]);
        SpinWait.SpinUntil(
            () =>
                daemon.HasExited
                || (
                    File.Exists(At("log"))
                    && File.ReadAllText(At("log")).Contains("listening", StringComparison.Ordinal)
                ),
            TimeSpan.FromSeconds(30)
        );
    }

    public string Commands => At("bin");

    public void Dispose()
    {
        daemon.Kill(entireProcessTree: true);
        daemon.Dispose();
        Directory.Delete(folder, recursive: true);
    }

    private string At(string name) => Path.Combine(folder, name);
}
