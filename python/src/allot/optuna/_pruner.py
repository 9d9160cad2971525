import contextlib
import threading
import uuid
import weakref
from collections import defaultdict
from typing import Any

from optuna.pruners import BasePruner
from optuna.study import Study
from optuna.trial import FrozenTrial

from .. import _tool
from ._best import goal_of


class AllotPruner(BasePruner):
    """Prunes so that a study finds the best value it can in a total number of steps, and then stops the study.

    total_steps is counted as the steps given to trial.report are, over all trials of the study: those of earlier
    runs and other processes too.
    """

    def __init__(self, total_steps: int) -> None:
        if total_steps < 1:
            raise ValueError(f"total_steps must be 1 or more, not {total_steps}.")
        # A missing tool should show now, not after the first trial's first step.
        _tool.find()
        self._total_steps = total_steps
        self._lock = threading.Lock()
        self._mirrors: weakref.WeakKeyDictionary[Study, _Mirror] = weakref.WeakKeyDictionary()

    def prune(self, study: Study, trial: FrozenTrial) -> bool:
        with self._lock:
            mirror = self._mirrors.get(study)
            if mirror is None or not mirror.tool.is_usable:
                mirror = self._mirrors[study] = _Mirror()
            reply = mirror.ask(study, trial, self._total_steps)
        if reply["remaining"] <= 0:
            # Outside study.optimize there is no loop to stop.
            with contextlib.suppress(RuntimeError):
                study.stop()
        return bool(reply["prune"])

    def __reduce__(self) -> tuple[type["AllotPruner"], tuple[int]]:
        """Studies are pickled with their pruners. All else that it knows comes from the study again."""
        return type(self), (self._total_steps,)


class _Mirror:
    """The tool's copy of a study's reports."""

    def __init__(self) -> None:
        self.tool = _tool.shared()
        self._name = uuid.uuid4().hex
        self._sent: defaultdict[int, set[int]] = defaultdict(set)

    def ask(self, study: Study, trial: FrozenTrial, total_steps: int) -> dict[str, Any]:
        # Another thread may report meanwhile, so each trial's values are copied before they are read.
        reports = [
            {"trial": other.number, "step": step, "value": _tool.metric(value)}
            for other in study.get_trials(deepcopy=False)
            if len(other.intermediate_values) > len(self._sent[other.number])
            for step, value in sorted(other.intermediate_values.copy().items())
            if self._is_new(other.number, step)
        ]
        return self.tool.request(
            "prune", name=self._name, budget=total_steps, goal=goal_of(study), trial=trial.number, reports=reports
        )

    def _is_new(self, trial: int, step: int) -> bool:
        is_new = step not in self._sent[trial]
        self._sent[trial].add(step)
        return is_new
