namespace Allot.Running.Trouble;

/// <summary>
/// The one rule for whether a failure is its job's. One that cost next to nothing is provisional: it is told as no result, and
/// its job is set aside. It stands once it has happened again on a worker and with a method that have done real work since. A worker or
/// method whose latest results are all provisional is probed with other jobs, at growing intervals. This is the circuit breaker of
/// Nygard's "Release It!" (2007), with jobs as the probes. Times are seconds on the runner's clock.
/// </summary>
internal sealed class Blame
{
    /// <summary>Seconds within which a program fails that never got to its work. After the longer time, it has.</summary>
    private const double StartUp = 1;

    private const double LongestStartUp = 60;

    /// <summary>Seconds. Where real work is as quick as this, no failure can be told from it by its time.</summary>
    private const double TrivialWork = 0.02;

    /// <summary>A failure is next to nothing below the first share of real work's time, or the second if it is within a start-up.</summary>
    private const double SmallShare = 0.02;

    private const double QuickShare = 0.25;

    /// <summary>The repeats that it takes where the worker may be flaky: it has misled before, or only it has seen the failure.</summary>
    private const int RepeatsInDoubt = 3;

    /// <summary>The repeats that it takes for one of many failures in a row, since an outage may come back after one success.</summary>
    private const int RepeatsAfterOutage = 2;

    /// <summary>Fewer jobs that fail in a row are likelier to be bad than to show an outage, and are not waited for.</summary>
    private const int FewestOfOutage = 5;

    private readonly Campaign campaign;
    private readonly RunSettings settings;
    private readonly Dictionary<int, Party> workers = [];
    private readonly Dictionary<string, Party> methods = [];
    private readonly Dictionary<(string Name, int Copy, string Method), Suspect> suspects = [];

    public Blame(Campaign campaign, RunSettings settings)
    {
        (this.campaign, this.settings) = (campaign, settings);
        foreach (
            Attempt earlier in campaign.Attempts.Where(attempt =>
                attempt.Result.Status != RunStatus.Retry && (!attempt.HasFailed || IsPaid(attempt.Result))
            )
        )
        {
            Party method = Of(earlier.Decision.Method ?? "");
            method.Worked(double.NegativeInfinity, double.NegativeInfinity);
            method.HasPaid |= IsPaid(earlier.Result);
            if (earlier.Result is { Status: RunStatus.Ok, Duration: { } seconds })
                method.Time(seconds);
        }

        Attempt[] left = new Tally(campaign).Unconfirmed;
        foreach (Attempt earlier in left)
            suspects[KeyOf(earlier.Decision)] = new(double.MinValue) { Company = left.Length, IsInherited = true };
    }

    public bool HasSuspects => suspects.Count > 0;

    /// <summary>The jobs that have failed provisionally in this run, and have had no result since.</summary>
    public int NewSuspects { get; private set; }

    /// <summary>Whether an attempt that ended by itself costs next to nothing if it is repeated.</summary>
    /// <param name="decision">What was run.</param>
    /// <param name="result">What it reported.</param>
    /// <param name="seconds">How long it took.</param>
    /// <param name="isOwnVerdict">As in <see cref="Executors.Judgement"/>.</param>
    public bool IsCheap(Decision decision, RunResult result, double seconds, bool isOwnVerdict)
    {
        (Party method, Party worker) = (Of(decision.Method ?? ""), Of(decision.Worker));
        if (IsPaid(result))
            return false;
        bool isFree = campaign.Plan.Model.IsPot && result.Spent == 0;
        if (isFree && HasPrice(decision.Method ?? ""))
            return true;
        if (method.UsualSeconds is not { } usual)
        {
            double limit = campaign.Plan.Model.IsPot ? 0 : decision.Limit;
            return (!isOwnVerdict || isFree || method.HasPaid)
                && seconds < Math.Clamp(SmallShare * limit, StartUp, LongestStartUp);
        }

        bool isDoubted = !isOwnVerdict && (!worker.IsProven || worker.Streak > 0);
        bool isQuick = isDoubted || method.HasPaid || (usual > TrivialWork && seconds < QuickShare * usual);
        return seconds < StartUp ? isQuick : seconds < Math.Min(LongestStartUp, SmallShare * usual);
    }

    /// <summary>Call for a failure that was cheap. Returns whether it stands.</summary>
    public bool Confirms(Decision decision, double seconds, double now, bool hasStarted)
    {
        (string name, Party worker) = (decision.Method ?? "", Of(decision.Worker));

        // A lone job has no other to show that the set-up works, so only a price that was not charged can speak against its failure.
        if (hasStarted && campaign.Work.Jobs is [{ Count: 1 }] && !HasPrice(name))
            return true;
        if (!suspects.TryGetValue(KeyOf(decision), out Suspect? suspect))
            suspect = suspects[KeyOf(decision)] = new(now);
        NewSuspects += suspect.Workers.Count == 0 ? 1 : 0;
        suspect.Workers.Add(decision.Worker);
        suspect.TriedAt = now;
        if (suspect.IsOnTrial)
        {
            bool mayBeFlaky = worker.HasMisled || (suspect.Workers.Count == 1 && workers.Count > 1);
            (suspect.Since, suspect.IsOnTrial) = (now, false);
            if (
                ++suspect.Repeats
                >= (
                    mayBeFlaky ? RepeatsInDoubt
                    : suspect.Company >= FewestOfOutage ? RepeatsAfterOutage
                    : 1
                )
            )
            {
                Forget(decision);
                if (!ShouldWork(name))
                    Of(name).Time(seconds);
                return true;
            }

            Of(name).Failed(now, suspect.IsInherited ? null : suspect);
            return false;
        }

        suspect.Since = worker.IsProven && !IsOut(name) ? now : suspect.Since;

        // A program that is missing from the start does not come back, and an earlier run has waited for its own failures.
        Suspect? counted = suspect.IsInherited || !(hasStarted || Of(name).IsProven) ? null : suspect;
        bool isNewToWorker = worker.Failed(now, counted);
        bool isWorkersAlone = !worker.IsProven && workers.Values.Any(other => other is { IsProven: true, Streak: 0 });
        bool isNewToMethod = !isWorkersAlone && Of(name).Failed(now, counted);
        HashSet<Suspect> streak = Of(name).JobsInStreak;
        foreach (Suspect each in streak.Count == FewestOfOutage ? streak : [suspect])
            each.Company = Math.Max(each.Company, streak.Count);
        if (isNewToMethod && streak.Count == FewestOfOutage && workers.Values.All(each => each.Streak > 0))
        {
            settings.Warn(
                $"{Streak(name)}. Their jobs stay open, and are tried again once the set-up is seen to work."
            );
        }

        if (
            isNewToWorker
            && worker.JobsInStreak.Count == FewestOfOutage
            && workers.Values.Any(each => each.Streak == 0)
        )
        {
            settings.Warn(
                $"Worker {decision.Worker + 1} failed {FewestOfOutage} jobs in a row at once. They stay open for the other workers."
            );
        }

        return false;
    }

    /// <summary>Call for a result that was not cheap, or no failure.</summary>
    public void Worked(Decision decision, RunResult result, double began, double now, double seconds)
    {
        Party method = Of(decision.Method ?? "");
        method.HasPaid |= IsPaid(result);
        Suspect? suspect = Forget(decision);

        // A failure as quick as any other result shows nothing of the set-up, and neither does a stop before that.
        if (result.Status != RunStatus.Ok && !IsPaid(result) && seconds < TrivialWork)
            return;
        if (result.Status != RunStatus.Timeout || seconds >= StartUp)
            method.Time(seconds);
        method.Worked(began, now);
        Of(decision.Worker).Worked(began, now);
        foreach (int worker in suspect?.Workers ?? [])
            Of(worker).HasMisled = true;
    }

    /// <summary>Call as an attempt starts, since what is evidence for it must come before it.</summary>
    public void Starting(Decision decision)
    {
        workers.TryAdd(decision.Worker, new());
        if (HasSuspects && suspects.TryGetValue(KeyOf(decision), out Suspect? suspect))
            suspect.IsOnTrial = CanTry(suspect, decision.Method ?? "", decision.Worker);
    }

    /// <summary>Whether a worker must leave a job's method alone for now. One with <paramref name="nothingElse"/> to do may try more. Null if it is no suspect.</summary>
    public bool? IsSetAside((string Name, int Copy, string Method) work, int worker, bool nothingElse)
    {
        if (!suspects.TryGetValue(work, out Suspect? suspect))
            return null;
        if (CanTry(suspect, work.Method, worker))
            return false;
        bool isSecondOpinion =
            suspect.Workers.Count == 0
            || (
                !suspect.Workers.Contains(worker)
                && (Of(worker).IsProven || Of(worker).Streak == 0)
                && suspect.Workers.Count(each => Of(each).IsProven) < 2
            );
        bool isProbe = IsOut(work.Method) && suspect.TriedAt <= Of(work.Method).RoundBegan;
        return !(nothingElse && (isSecondOpinion || isProbe));
    }

    /// <summary>Lets the jobs of the methods that are out serve as probes once more, unless they only wait for a pause to end. Returns whether any is.</summary>
    public bool BeginRound(double now)
    {
        string[] waitedFor = [.. methods.Keys.Where(method => IsOut(method) && Of(method).Until <= now)];
        Array.ForEach(waitedFor, method => Of(method).RoundBegan = now);
        return waitedFor.Length > 0;
    }

    /// <summary>A worker rests only while another has nothing against it.</summary>
    public bool Rests(int worker, double now) =>
        workers.GetValueOrDefault(worker)?.Until > now && workers.Values.Any(other => other.Streak == 0);

    /// <summary>The gate of a method that rests. Null for any other.</summary>
    public Gate? GateOf(string method, double now) =>
        !methods.TryGetValue(method, out Party? own) || own.Streak == 0 ? null
        : IsGivenUp(method) ? new(0)
        : own.Until > now && ShouldWork(method) ? new(0, own.StreakAge)
        : null;

    /// <summary>When the next pause of a method ends. Infinite if none will.</summary>
    public double NextEnd(double now) =>
        FirstEnd(methods.Where(each => !IsGivenUp(each.Key)).Select(each => each.Value), now);

    /// <summary>The same for workers.</summary>
    public double NextReturn(double now) => FirstEnd(workers.Values, now);

    private static double FirstEnd(IEnumerable<Party> parties, double now) =>
        parties.Select(each => each.Until).Where(until => until > now).DefaultIfEmpty(double.PositiveInfinity).Min();

    public string? GivenUp => methods.Keys.FirstOrDefault(IsGivenUp);

    public bool IsGivenUp(string method) =>
        Of(method) is { JobsInStreak.Count: >= FewestOfOutage } own && own.StreakAge >= settings.LongestOutage;

    /// <summary>Whether no method has ever done real work, after so many failures that the jobs are hardly to blame.</summary>
    public bool HasNeverWorked(int failures) =>
        failures >= FewestOfOutage && !methods.Values.Any(method => method.IsProven);

    public string Streak(string method) =>
        $"{Of(method).Streak:N0} attempts in a row{(method.Length > 0 ? $" with {method}" : "")} failed "
        + (HasPrice(method) ? "and cost nothing, as when an account is empty or a cache repeats a failure" : "at once");

    private static (string, int, string) KeyOf(Decision decision) =>
        (decision.Name, decision.Copy, decision.Method ?? "");

    private bool IsPaid(RunResult result) => campaign.Plan.Model.IsPot && !result.IsGuessed && result.Spent > 0;

    private bool HasPrice(string method) => Of(method).HasPaid || campaign.Work.HasPrice(method);

    /// <summary>A method that has never worked, and has no price, may honestly fail every job at once.</summary>
    public bool ShouldWork(string method) =>
        Of(method).IsProven || HasPrice(method) || campaign.Work.RunsOf(method) > 0;

    private bool IsOut(string method) =>
        Of(method).JobsInStreak.Count >= FewestOfOutage
        && (Of(method).IsProven || HasPrice(method))
        && !IsGivenUp(method);

    /// <summary>A worker leaves the trial to a better witness: one that has never misled, or has not yet seen this failure.</summary>
    private bool CanTry(Suspect suspect, string method, int worker)
    {
        bool IsAble(Party party) => party.WorkEnded >= suspect.Since && party.Streak == 0;
        bool IsBetter(int other, Party party) =>
            Of(worker).HasMisled == party.HasMisled
                ? IsAble(party) && suspect.Workers.Contains(worker) && !suspect.Workers.Contains(other)
                : party is { HasMisled: false, IsProven: true, Streak: 0 };
        return IsAble(Of(worker))
            && (ShouldWork(method) ? Of(method) : Of(worker)).WorkBegan >= suspect.Since
            && !workers.Any(other => IsBetter(other.Key, other.Value));
    }

    private Suspect? Forget(Decision decision)
    {
        suspects.Remove(KeyOf(decision), out Suspect? suspect);
        NewSuspects -= suspect?.Workers.Count > 0 ? 1 : 0;
        return suspect;
    }

    private Party Of(int worker) => workers.TryGetValue(worker, out Party? known) ? known : workers[worker] = new();

    private Party Of(string method) => methods.TryGetValue(method, out Party? known) ? known : methods[method] = new();
}
