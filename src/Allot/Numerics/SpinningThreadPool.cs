using System.Runtime.ExceptionServices;

namespace Allot.Numerics;

/// <summary>
/// Threads for a quick series of short parallel loops. Waking a thread can take as long as a sweep, and may put it on
/// the caller's own core, so helpers spin between loops until the pool is disposed of. One caller uses it at a time.
/// </summary>
internal sealed class SpinningThreadPool(int threads) : IDisposable
{
    private volatile Loop? latest;
    private int present = 1;

    /// <summary>Calls <paramref name="body"/> with each item and the number of the thread that has it.</summary>
    public void For(int count, Action<int, int> body)
    {
        Loop loop = latest = new(count, body);
        while (present < Math.Min(threads, count))
            ThreadPool.UnsafeQueueUserWorkItem(Help, present++, preferLocal: false);
        loop.Drain(0);
        loop.Wait();
    }

    public void Dispose() => latest = null;

    private void Help(int thread)
    {
        for (var spin = default(SpinWait); latest is { } loop; spin.SpinOnce(sleep1Threshold: -1))
        {
            if (loop.Drain(thread))
                spin = default;
        }
    }

    private sealed class Loop(int count, Action<int, int> body)
    {
        private int taken;
        private int done;
        private Exception? failure;

        /// <summary>Returns whether there was anything to do.</summary>
        public bool Drain(int thread)
        {
            bool worked = false;
            for (
                int item;
                Volatile.Read(ref taken) < count && (item = Interlocked.Increment(ref taken) - 1) < count;
                worked = true
            )
            {
                try
                {
                    body(item, thread);
                }
                catch (Exception thrown)
                {
                    failure = thrown;
                }

                Interlocked.Increment(ref done);
            }

            return worked;
        }

        public void Wait()
        {
            for (var spin = default(SpinWait); Volatile.Read(ref done) < count; )
                spin.SpinOnce(sleep1Threshold: -1);
            if (failure is not null)
                ExceptionDispatchInfo.Throw(failure);
        }
    }
}
