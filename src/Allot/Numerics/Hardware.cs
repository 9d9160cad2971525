using System.Runtime.ExceptionServices;
using System.Runtime.Intrinsics;

namespace Allot.Numerics;

/// <summary>The cores and instructions that a computation may use. Results do not depend on either.</summary>
internal readonly record struct Hardware(int Threads, bool Vectors)
{
    public static Hardware All => new(Environment.ProcessorCount, Vector128.IsHardwareAccelerated);

    public static Hardware Of(PlanOptions options) =>
        All with
        {
            Threads = Math.Min(options.Threads ?? All.Threads, 1024),
        };

    /// <summary>Calls <paramref name="body"/> with each item and the number of the thread that has it.</summary>
    public void For(int count, Action<int, int> body)
    {
        int threads = Math.Min(Threads, count);
        int next = -1;
        void Drain(int thread)
        {
            for (int item; (item = Interlocked.Increment(ref next)) < count; )
                body(item, thread);
        }

        if (threads <= 1)
        {
            Drain(0);
            return;
        }

        try
        {
            Parallel.For(0, threads, Drain);
        }
        catch (AggregateException failure)
        {
            ExceptionDispatchInfo.Throw(failure.InnerExceptions[0]);
        }
    }
}
