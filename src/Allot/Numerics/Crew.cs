using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace Allot.Numerics;

/// <summary>
/// Threads for a quick series of short parallel loops. Waking a thread can take as long as a sweep, so helpers spin between
/// loops, and leave when none has come for a moment. One caller uses it at a time.
/// </summary>
internal sealed class Crew(int threads)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(2);
    private readonly int[] present = new int[threads];
    private volatile Loop latest = new(0, (_, _) => { });

    /// <summary>Calls <paramref name="body"/> with each item and the number of the thread that has it.</summary>
    public void For(int count, Action<int, int> body)
    {
        Loop loop = latest = new(count, body);
        for (int thread = 1; thread < Math.Min(present.Length, count); thread++)
        {
            if (Interlocked.Exchange(ref present[thread], 1) == 0)
                ThreadPool.UnsafeQueueUserWorkItem(Help, thread, preferLocal: false);
        }

        loop.Drain(0);
        loop.Wait();
    }

    private void Help(int thread)
    {
        var spin = default(SpinWait);
        for (long since = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(since) < Patience; spin.SpinOnce(sleep1Threshold: -1))
        {
            if (latest.Drain(thread))
                (since, spin) = (Stopwatch.GetTimestamp(), default);
        }

        Volatile.Write(ref present[thread], 0);
    }

    private sealed class Loop(int count, Action<int, int> body)
    {
        private int taken, done;
        private Exception? failure;

        /// <summary>Returns whether there was anything to do.</summary>
        public bool Drain(int thread)
        {
            bool worked = false;
            for (int item; Volatile.Read(ref taken) < count && (item = Interlocked.Increment(ref taken) - 1) < count; worked = true)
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
            for (var spin = default(SpinWait); Volatile.Read(ref done) < count;)
                spin.SpinOnce(sleep1Threshold: -1);
            if (failure is not null)
                ExceptionDispatchInfo.Throw(failure);
        }
    }
}
