using System.Runtime.ExceptionServices;
using System.Runtime.Intrinsics;

namespace Allot.Numerics;

/// <summary>The cores and instructions that a computation may use. Results do not depend on either.</summary>
internal readonly record struct Hardware(int Threads, bool Vectors)
{
    /// <summary>Each thread gets working memory of its own, so a huge request is not taken at its word.</summary>
    private const int MostThreads = 1024;

    public static Hardware All => new(Environment.ProcessorCount, Vector128.IsHardwareAccelerated);

    /// <summary>At most this many <paramref name="threads"/>, or one for each core.</summary>
    public static Hardware Of(int? threads) => All with { Threads = Math.Min(threads ?? All.Threads, MostThreads) };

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
