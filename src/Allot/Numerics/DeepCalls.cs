using System.Runtime.CompilerServices;

namespace Allot.Numerics;

/// <summary>Lets a recursion go deeper than one stack holds.</summary>
internal static class DeepCalls
{
    private const int StackBytes = 64 << 20;

    /// <summary>Calls the function here or, if the stack is nearly full, on a fresh one.</summary>
    public static T Run<T>(Func<T> call)
    {
        if (RuntimeHelpers.TryEnsureSufficientExecutionStack())
            return call();

        var task = new Task<T>(call);
        var thread = new Thread(task.RunSynchronously, StackBytes);
        thread.Start();
        thread.Join();
        return task.GetAwaiter().GetResult();
    }
}
