import itertools
import logging
from collections.abc import Callable, Generator, Iterable

from optuna import TrialPruned
from optuna.trial import Trial, TrialState

Train = Callable[[Trial], Iterable[float]]

_log = logging.getLogger("allot")


class PausableTrial:
    """A trial whose training is a generator. Its length is None if that is not known."""

    def __init__(self, trial: Trial, train: Train, length: int | None, catch: tuple[type[Exception], ...]) -> None:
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
