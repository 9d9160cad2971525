"""The study as its sampler sees it during a race."""
import copy
from collections.abc import Container
from typing import Any

from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState


class RacedStudy(Study):
    """The same study, in which trials that are paused look pruned.

    A sampler learns only from trials that have ended, and a paused one cannot be ended, since it may be taken up again.
    Optuna's Hyperband shows its samplers a part of a study in the same way.
    """

    def __init__(self, study: Study) -> None:
        self.__dict__.update(study.__dict__)
        self._whole = study
        self.paused: set[int] = set()
        self.is_stopped = False

    def stop(self) -> None:
        self.is_stopped = True

    def get_trials(self, deepcopy: bool = True, states: Container[TrialState] | None = None) -> list[FrozenTrial]:
        trials = [self._as_seen(trial) for trial in self._whole.get_trials(deepcopy=deepcopy)]
        return [trial for trial in trials if states is None or trial.state in states]

    def _get_trials(
        self, deepcopy: bool = True, states: Container[TrialState] | None = None, *_: Any, **__: Any
    ) -> list[FrozenTrial]:
        """What the samplers of newer Optunas call."""
        return self.get_trials(deepcopy, states)

    def _as_seen(self, trial: FrozenTrial) -> FrozenTrial:
        if trial.number not in self.paused or trial.state != TrialState.RUNNING:
            return trial
        seen = copy.copy(trial)
        seen.state = TrialState.PRUNED
        return seen
