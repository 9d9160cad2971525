import math
import threading
import uuid
import weakref
from collections import defaultdict
from typing import Any

from optuna.pruners import BasePruner, PatientPruner
from optuna.study import Study
from optuna.trial import FrozenTrial

from .. import _locate, _tool
from ._best import goal_of
from ._constraints import is_forbidden

# Enqueued trials are the user's own picks, so they run to their end until they have taken this share of the steps.
ENQUEUED_SHARE = 0.5


class AllotPruner(BasePruner):
    """Prunes so that a study finds the best value it can in a total number of steps, and then stops the study.

    total_steps is counted as the steps given to trial.report are, over all trials of the study: those of earlier
    runs and other processes too. Without trial_steps, the first trial runs to its end to show how long a trial is.
    No trial is pruned within its warmup_steps.
    """

    def __init__(self, total_steps: int, trial_steps: int | None = None, warmup_steps: int = 0) -> None:
        if total_steps < 1:
            raise ValueError(f"total_steps must be 1 or more, not {total_steps}.")
        if warmup_steps < 0 or (trial_steps is not None and trial_steps < 1):
            raise ValueError("trial_steps must be 1 or more, and warmup_steps 0 or more.")
        # A missing tool should show now, not after the first trial's first step.
        _locate.find()
        self._total_steps = total_steps
        self._trial_steps = trial_steps
        self._warmup_steps = warmup_steps
        self._lock = threading.Lock()
        self._mirrors: weakref.WeakKeyDictionary[Study, _Mirror] = weakref.WeakKeyDictionary()

    def prune(self, study: Study, trial: FrozenTrial) -> bool:
        reply = self._ask(study, trial.number)
        if reply["remaining"] <= 0:
            # study.stop() would refuse in any thread but the objective's own. The next optimize clears the flag.
            study._stop_flag = True
        elif is_forbidden(study, trial):
            return len(trial.intermediate_values) > self._warmup_steps
        elif reply["prune"] and _is_enqueued(trial):
            enqueued = filter(_is_enqueued, study.get_trials(deepcopy=False))
            return sum(each.last_step or 0 for each in enqueued) > ENQUEUED_SHARE * self._total_steps
        return bool(reply["prune"])

    def steps_left(self, study: Study) -> int:
        """What is left of total_steps. A loop of ask and tell should end at 0."""
        return int(self._ask(study, trial=0)["remaining"])

    def __reduce__(self) -> tuple[type["AllotPruner"], tuple[int, int | None, int]]:
        """Studies are pickled with their pruners. All else that it knows comes from the study again."""
        return type(self), (self._total_steps, self._trial_steps, self._warmup_steps)

    def _ask(self, study: Study, trial: int) -> dict[str, Any]:
        with self._lock:
            mirror = self._mirrors.get(study)
            if mirror is None or not mirror.tool.is_usable:
                mirror = self._mirrors[study] = _Mirror()
            lengths = {"budget": self._total_steps, "steps": self._trial_steps, "warmup": self._warmup_steps}
            return mirror.ask(study, trial=trial, **lengths)


class _Mirror:
    """The tool's copy of a study's reports."""

    def __init__(self) -> None:
        self.tool = _tool.shared()
        self._name = uuid.uuid4().hex
        self._sent: defaultdict[int, set[int]] = defaultdict(set)
        self._forbidden: set[int] = set()

    def ask(self, study: Study, **fields: int | None) -> dict[str, Any]:
        trials = study.get_trials(deepcopy=False)
        # A forbidden trial costs its steps, but sets no mark for the others. One that has set one is sent afresh.
        forbidden = {trial.number for trial in trials if is_forbidden(study, trial)}
        if any(self._sent[number] for number in forbidden - self._forbidden):
            self.tool.request("close", name=self._name)
            self._sent.clear()
        self._forbidden |= forbidden
        # Another thread may report meanwhile, so each trial's values are copied before they are read.
        reports = [
            dict(trial=other.number, step=step, value=_tool.metric(math.nan if other.number in forbidden else value))
            for other in trials
            if len(other.intermediate_values) > len(self._sent[other.number])
            for step, value in sorted(other.intermediate_values.copy().items())
            if self._is_new(other.number, step)
        ]
        return self.tool.request("prune", name=self._name, goal=goal_of(study), reports=reports, **fields)

    def _is_new(self, trial: int, step: int) -> bool:
        is_new = step not in self._sent[trial]
        self._sent[trial].add(step)
        return is_new


def _is_enqueued(trial: FrozenTrial) -> bool:
    return "fixed_params" in trial.system_attrs


def _keep_the_total_inside_patient_pruners() -> None:
    """PatientPruner asks the pruner inside it only about trials that have stopped improving, and has no other hook.

    Ours would then never see the steps run out. Patient pruners around any other pruner are left as they are.
    """
    patient = PatientPruner.prune

    def prune(self: PatientPruner, study: Study, trial: FrozenTrial) -> bool:
        inner = self._wrapped_pruner
        if isinstance(inner, AllotPruner) and inner.steps_left(study) <= 0:
            return inner.prune(study, trial)
        return patient(self, study, trial)

    setattr(PatientPruner, "prune", prune)


_keep_the_total_inside_patient_pruners()
