namespace Allot.Running.Executors;

/// <summary>
/// Kills a process tree that holds more memory than it may. It goes by what is resident, since a limit on address space
/// breaks runtimes that reserve far more than they use, and control groups need root.
/// </summary>
internal sealed class MemoryGuard : IProcessTree
{
    /// <summary>A process can fill about a tenth of a gigabyte in this time.</summary>
    public static readonly TimeSpan BetweenLooks = TimeSpan.FromMilliseconds(40);

    private const int StackBytes = 256 << 10;

    private readonly IProcessTree tree;
    private readonly TaskCompletionSource<ProcessExit> exit = new();

    public MemoryGuard(IProcessTree tree, Func<bool> isOverLimit)
    {
        this.tree = tree;
        new Thread(() => exit.SetResult(Watch(isOverLimit)), StackBytes) { IsBackground = true }.Start();
    }

    public Task<ProcessExit> Exit => exit.Task;

    public void Send(TreeOrder order) => tree.Send(order);

    private ProcessExit Watch(Func<bool> isOverLimit)
    {
        while (!tree.Exit.Wait(BetweenLooks))
        {
            if (!isOverLimit())
                continue;

            tree.Send(TreeOrder.Kill);
            return tree.Exit.Result with { IsOutOfMemory = true };
        }

        return tree.Exit.Result;
    }
}
