using System.Diagnostics;

// A job for systems without sh. It notes its arguments, and then does what the first says.
File.AppendAllText("seen", string.Join('|', args) + "\0");
Console.WriteLine($"worker {Environment.GetEnvironmentVariable("ALLOT_WORKER")}");
if (args is ["hang", ..] || (args is ["hang-once", ..] && !File.Exists("hung")))
{
    File.WriteAllText("hung", "");
    Process.Start(Environment.ProcessPath!, "child");
    Thread.Sleep(Timeout.Infinite);
}

if (args is ["balloon"])
{
    byte[] held = new byte[600 << 20];
    Array.Fill(held, (byte)1);
    Thread.Sleep(Timeout.Infinite);
    GC.KeepAlive(held);
}

if (args is ["child"])
    Thread.Sleep(Timeout.Infinite);
return args is ["fail", ..] ? 3 : 0;
