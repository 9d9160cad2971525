import math
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from optuna.samplers import GridSampler, QMCSampler, RandomSampler
from optuna.study import Study
from optuna.trial import TrialState

from .._campaign import Campaign, Decision, PathLike
from .._plan import Plan, command, plan
from ._best import best_of, goal_of
from ._constraints import is_forbidden
from ._pruner import ENQUEUED_SHARE
from ._trial import PausableTrial, Train
from ._view import RacedStudy

# A paused trial keeps its model in memory, so their number is limited unless the caller says otherwise.
USUAL_MOST_TRIALS = 100

# These draw the same trials whatever the earlier ones showed, so many can start before any has gone far.
BLIND_SAMPLERS = (RandomSampler, GridSampler, QMCSampler)


def optimize(
    study: Study,
    train: Train,
    *,
    total_steps: int,
    trial_steps: int | None = None,
    warmup_steps: int = 0,
    history: PathLike | Sequence[PathLike] = (),
    n_trials: int = USUAL_MOST_TRIALS,
    n_jobs: int = 1,
    catch: tuple[type[Exception], ...] = (),
) -> None:
    """Shares total_steps, less those of the study's earlier trials, among trials that can be paused and taken up again.

    train(trial) is a generator that yields the trial's value after each step, for at most trial_steps. It is paused
    between yields, but not within its warmup_steps. Without trial_steps, the first trial runs to its end to show them.
    history names files or Optuna storages with the curves of earlier tasks. At most n_trials are started, n_jobs train
    at once in threads, and an exception in catch fails its trial alone.

    Each trial's value is the best that it reached. Those that ran to their end, and the best of all, are complete;
    the others are pruned.
    """
    if warmup_steps < 0 or (trial_steps is not None and warmup_steps >= trial_steps):
        raise ValueError(f"warmup_steps must be from 0 to less than trial_steps, not {warmup_steps}.")
    paths = history if isinstance(history, Sequence) and not isinstance(history, str) else [history]
    if isinstance(study.sampler, GridSampler):
        n_trials = min(n_trials, len(study.sampler._all_grids))
    spent = sum(len(trial.intermediate_values) for trial in study.get_trials(deepcopy=False))
    race = _Race(RacedStudy(study), train, total_steps - spent, trial_steps, warmup_steps, catch)
    try:
        n_trials -= race.run_whole_trials(n_trials)
        if n_trials > 0 and race.goes_on:
            with _plan_of(study, paths, race.left, race.raced_steps, n_trials, n_jobs).start() as campaign:
                race.run(campaign, n_jobs)
    finally:
        race.finish()


def _plan_of(study: Study, history: Sequence[PathLike], budget: int, steps: int, trials: int, workers: int) -> Plan:
    goal = {goal_of(study): True}
    model = command("fit", *history, budget=f"{budget} steps", steps=steps, candidates=trials, workers=workers, **goal)
    if not isinstance(study.sampler, BLIND_SAMPLERS):
        # With no breadth, trials are taken in turn, so each is drawn in the light of those before it.
        model["arms"][0]["race"]["breadth"] = 0
    return plan(model)


class _Race:
    def __init__(
        self,
        study: RacedStudy,
        train: Train,
        total: int,
        length: int | None,
        warmup: int,
        catch: tuple[type[Exception], ...],
    ) -> None:
        self.left = total
        self._study = study
        self._train = train
        self._length = length
        self._warmup = warmup
        self._catch = catch
        self._trials: list[PausableTrial] = []
        self._raced: dict[int, PausableTrial] = {}
        self._told: set[PausableTrial] = set()

    @property
    def goes_on(self) -> bool:
        return self.left > 0 and not self._study.is_stopped

    @property
    def raced_steps(self) -> int:
        """The race takes a warm-up for part of the first step."""
        return max(1, (self._length or 0) - self._warmup)

    def run_whole_trials(self, most: int) -> int:
        """Runs the enqueued trials to their ends, and any that it takes to learn the length. Returns how many ran."""
        kept = (1 - ENQUEUED_SHARE) * self.left
        while self.goes_on and len(self._trials) < most:
            is_enqueued = self.left > kept and self._study.get_trials(deepcopy=False, states=(TrialState.WAITING,))
            if self._length is not None and not is_enqueued:
                break
            whole = self._start()
            self.left -= whole.advance(min(self.left, self._length or self.left))
            if whole.state == TrialState.COMPLETE:
                self._length = self._length or len(whole.values)
            if whole.state != TrialState.RUNNING:
                self._end(whole)
        return len(self._trials)

    def run(self, campaign: Campaign, workers: int) -> None:
        if workers > 1:
            self._run_in_threads(campaign, workers)
            return
        while self.goes_on and (decision := campaign.ask()).action == "run":
            trial, steps = self._take(decision)
            self._tell(campaign, decision, steps, trial.advance(steps))

    def finish(self) -> None:
        """Ends the trials that are paused. The best is complete, so that study.best_trial finds it."""
        self._study.paused.clear()
        sound = [each for each in self._trials if each.state != TrialState.FAIL and not self._is_forbidden(each, True)]
        best = best_of(self._study, (value for trial in sound for value in trial.values))
        for trial in self._trials:
            if trial.state == TrialState.RUNNING:
                trial.state = TrialState.COMPLETE if trial in sound and best in trial.values else TrialState.PRUNED
            self._end(trial)

    def _run_in_threads(self, campaign: Campaign, workers: int) -> None:
        running: dict[Future[int], tuple[Decision, int]] = {}
        with ThreadPoolExecutor(workers) as pool:
            while True:
                for worker in set(range(workers)) - {decision.worker for decision, _ in running.values()}:
                    if self.goes_on and (decision := campaign.ask(worker)).action == "run":
                        trial, steps = self._take(decision)
                        running[pool.submit(trial.advance, steps)] = decision, steps
                if not running:
                    return
                for ended in wait(running, return_when=FIRST_COMPLETED).done:
                    self._tell(campaign, *running.pop(ended), ended.result())

    def _start(self) -> PausableTrial:
        self._trials.append(PausableTrial(self._study.ask(), self._train, self._length, self._catch))
        return self._trials[-1]

    def _take(self, decision: Decision) -> tuple[PausableTrial, int]:
        """The trial of a decision, and the steps that are set aside for it."""
        is_new = decision.copy not in self._raced
        if is_new:
            self._raced[decision.copy] = self._start()
        trial = self._raced[decision.copy]
        self._study.paused.discard(trial.trial.number)
        steps = min(self.left, round(decision.limit) + (self._warmup if is_new else 0))
        self.left -= steps
        return trial, steps

    def _tell(self, campaign: Campaign, decision: Decision, given: int, taken: int) -> None:
        self.left += given - taken
        trial = self._raced[decision.copy]
        forbidden = self._is_forbidden(trial, trial.state != TrialState.RUNNING)
        if forbidden and trial.state == TrialState.RUNNING:
            trial.state = TrialState.PRUNED
        if trial.state == TrialState.RUNNING:
            self._study.paused.add(trial.trial.number)
            campaign.tell(decision, duration=taken, value=best_of(self._study, trial.values[-taken:]))
            return
        value = None if forbidden or trial.state == TrialState.FAIL else best_of(self._study, trial.values)
        campaign.tell(decision, "failed", duration=taken, value=value)
        self._end(trial)

    def _is_forbidden(self, trial: PausableTrial, is_over: bool) -> bool:
        return is_forbidden(self._study, self._study._storage.get_trial(trial.trial._trial_id), is_over)

    def _end(self, trial: PausableTrial) -> None:
        if trial in self._told:
            return
        self._told.add(trial)
        trial.close()
        value = best_of(self._study, trial.values)
        if trial.state == TrialState.COMPLETE and not math.isnan(value):
            self._study.tell(trial.trial, value)
        else:
            is_pruned = trial.state == TrialState.PRUNED
            self._study.tell(trial.trial, state=TrialState.PRUNED if is_pruned else TrialState.FAIL)
