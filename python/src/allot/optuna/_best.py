import math
from collections.abc import Iterable

from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState

# As in the tool: so few reports may be a running mean over folds, whose early values are no achievement.
MOST_FOLDS = 12


def goal_of(study: Study) -> str:
    return "maximize" if study.direction == StudyDirection.MAXIMIZE else "minimize"


def best_of(study: Study, values: Iterable[float]) -> float:
    """NaN if no value is finite."""
    finite = [value for value in values if math.isfinite(value)]
    return (max if goal_of(study) == "maximize" else min)(finite, default=math.nan)


def best_trial(study: Study) -> tuple[FrozenTrial, float]:
    """The trial that reached the best value at any step, and that value.

    Optuna's own best_trial leaves out pruned trials, and the best one may be pruned once it stops improving. If trials
    return something else than they report, or report only a few folds, this goes by the returned values as Optuna does.
    """
    trials = study.get_trials(states=(TrialState.COMPLETE, TrialState.PRUNED))
    complete = [trial for trial in trials if trial.state == TrialState.COMPLETE]
    reports_count = all(trial.value in trial.intermediate_values.values() for trial in complete)
    are_folds = all(len(trial.intermediate_values) <= MOST_FOLDS for trial in trials)
    if complete and (are_folds or not reports_count):
        trials = complete
        bests = [best_of(study, trial.values) for trial in trials]
    else:
        bests = [best_of(study, trial.intermediate_values.values()) for trial in trials]
    best = best_of(study, bests)
    if math.isnan(best):
        raise ValueError("No trial has reached a finite value yet.")
    return trials[bests.index(best)], best
