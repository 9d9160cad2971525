import math
from collections.abc import Iterable

from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState


def goal_of(study: Study) -> str:
    return "maximize" if study.direction == StudyDirection.MAXIMIZE else "minimize"


def best_of(study: Study, values: Iterable[float]) -> float:
    """NaN if no value is finite."""
    finite = [value for value in values if math.isfinite(value)]
    return (max if goal_of(study) == "maximize" else min)(finite, default=math.nan)


def best_trial(study: Study) -> tuple[FrozenTrial, float]:
    """The trial that reached the best value at any step, and that value.

    Optuna's own best_trial leaves out pruned trials, and the best one is often pruned once it stops improving.
    """
    trials = study.get_trials(states=(TrialState.COMPLETE, TrialState.PRUNED))
    bests = [best_of(study, trial.intermediate_values.values() or trial.values or []) for trial in trials]
    best = best_of(study, bests)
    if math.isnan(best):
        raise ValueError("No trial has reached a finite value yet.")
    return trials[bests.index(best)], best
