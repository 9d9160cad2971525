import itertools
import logging
import math
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any

from optuna import TrialPruned
from optuna.study import Study
from optuna.trial import Trial, TrialState

from .._campaign import Campaign, Decision, PathLike
from .._plan import plan
from ._best import best_of, goal_of

Train = Callable[[Trial], Iterable[float]]

# A paused trial keeps its model in memory, so their number is limited unless the caller says otherwise.
USUAL_MOST_TRIALS = 100

_log = logging.getLogger("allot")


def optimize(
    study: Study,
    train: Train,
    *,
    total_steps: int,
    trial_steps: int,
    history: PathLike | Sequence[PathLike] = (),
    n_trials: int = USUAL_MOST_TRIALS,
    n_jobs: int = 1,
    catch: tuple[type[Exception], ...] = (),
) -> None:
    """Shares total_steps among trials that can be paused and taken up again.

    train(trial) is a generator that yields the trial's value after each step, for at most trial_steps. It is paused
    between yields. history names files or Optuna storages with the curves of earlier tasks. At most n_trials are
    started, n_jobs train at once in threads, and an exception in catch fails its trial alone.

    Each trial's value is the best that it reached. Those that ran to their end, and the best of all, are complete;
    the others are pruned.
    """
    paths = history if isinstance(history, Sequence) and not isinstance(history, str) else [history]
    flags: dict[str, Any] = {goal_of(study): True}
    made = plan(*paths, budget=f"{total_steps} steps", steps=trial_steps, candidates=n_trials, workers=n_jobs, **flags)
    race = _Race(study, lambda: _Runner(study.ask(), train, trial_steps, catch))
    try:
        with made.start() as campaign:
            race.run(campaign, n_jobs)
    finally:
        race.finish()


class _Runner:
    """One trial, which may be paused."""

    def __init__(self, trial: Trial, train: Train, length: int, catch: tuple[type[Exception], ...]) -> None:
        self.trial = trial
        self.values: list[float] = []
        self.state = TrialState.RUNNING
        self._length = length
        self._catch = catch
        self._steps = self._begin(train)

    def advance(self, steps: int) -> int:
        """Trains on, and returns the steps that it took. A step that fails counts."""
        before = len(self.values)
        try:
            for value in itertools.islice(self._steps, steps):
                self.values.append(float(value))
                self.trial.report(self.values[-1], len(self.values))
        except BaseException as error:
            self.state = TrialState.PRUNED if isinstance(error, TrialPruned) else TrialState.FAIL
            if not isinstance(error, (TrialPruned, *self._catch)):
                raise
            _log.warning("Trial %d ended with %r.", self.trial.number, error)
            return len(self.values) - before + 1
        if len(self.values) < before + steps or len(self.values) == self._length:
            self.state = TrialState.COMPLETE
        return len(self.values) - before

    def close(self) -> None:
        self._steps.close()

    def _begin(self, train: Train) -> Generator[float, None, None]:
        yield from train(self.trial)


class _Race:
    def __init__(self, study: Study, new_runner: Callable[[], _Runner]) -> None:
        self._study = study
        self._new_runner = new_runner
        self._runners: dict[int, _Runner] = {}
        self._told: set[_Runner] = set()

    def run(self, campaign: Campaign, workers: int) -> None:
        if workers > 1:
            self._run_in_threads(campaign, workers)
            return
        while (decision := campaign.ask()).action == "run":
            self._tell(campaign, decision, self._runner_of(decision).advance(round(decision.limit)))

    def finish(self) -> None:
        """Ends the trials that are paused. The best is complete, so that study.best_trial finds it."""
        sound = [runner for runner in self._runners.values() if runner.state != TrialState.FAIL]
        best = best_of(self._study, (value for runner in sound for value in runner.values))
        for runner in self._runners.values():
            if runner.state == TrialState.RUNNING:
                runner.state = TrialState.COMPLETE if best in runner.values else TrialState.PRUNED
            self._end(runner)

    def _run_in_threads(self, campaign: Campaign, workers: int) -> None:
        running: dict[Future[int], Decision] = {}
        with ThreadPoolExecutor(workers) as pool:
            while True:
                for worker in set(range(workers)) - {decision.worker for decision in running.values()}:
                    if (decision := campaign.ask(worker)).action == "run":
                        running[pool.submit(self._runner_of(decision).advance, round(decision.limit))] = decision
                if not running:
                    return
                for ended in wait(running, return_when=FIRST_COMPLETED).done:
                    self._tell(campaign, running.pop(ended), ended.result())

    def _runner_of(self, decision: Decision) -> _Runner:
        if decision.copy not in self._runners:
            self._runners[decision.copy] = self._new_runner()
        return self._runners[decision.copy]

    def _tell(self, campaign: Campaign, decision: Decision, steps: int) -> None:
        runner = self._runners[decision.copy]
        if runner.state == TrialState.RUNNING:
            campaign.tell(decision, duration=steps, value=best_of(self._study, runner.values))
            return
        value = None if runner.state == TrialState.FAIL else best_of(self._study, runner.values)
        campaign.tell(decision, "failed", duration=steps, value=value)
        self._end(runner)

    def _end(self, runner: _Runner) -> None:
        if runner in self._told:
            return
        self._told.add(runner)
        runner.close()
        value = best_of(self._study, runner.values)
        if runner.state == TrialState.COMPLETE and not math.isnan(value):
            self._study.tell(runner.trial, value)
        else:
            is_pruned = runner.state == TrialState.PRUNED
            self._study.tell(runner.trial, state=TrialState.PRUNED if is_pruned else TrialState.FAIL)
