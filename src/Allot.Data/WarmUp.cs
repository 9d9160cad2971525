using System.Text.Json;
using Allot.Data.Journals;
using Allot.Data.Json;
using Allot.Policies.Arms;
using Allot.Processes;

namespace Allot.Data;

/// <summary>
/// 'next' and 'tell' spend most of their time loading code. Reading a tiny plan on a second core loads much of it while
/// the first parses the command line.
/// </summary>
internal static class WarmUp
{
    private static ReadOnlySpan<byte> Model =>
        """{"version":1,"budget":1,"arms":[{"name":"a","start":"a","states":{"a":{"reward":1,"next":{"a":1}}}}]}"""u8;

    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
            new Thread(Load) { IsBackground = true }.UnsafeStart();
    }

    private static void Load()
    {
        using JsonDocument document = JsonFile.Parse("", Model.ToArray());
        var instance = new Instance(ModelReader.Read("", document.RootElement, model => model));
        var policy = new ArmIndexPolicy(instance, Numerics.Hardware.All with { Threads = 1 });
        var plan = new Plan(instance, "", policy, default, new(0, 0, default, null), 0);
        JsonFile.Write(Stream.Null, indented: false, writer => ModelWriter.Write(writer, plan.Model));
        JournalFile.Hash(Model);
        plan.Start().Next();
    }
}
