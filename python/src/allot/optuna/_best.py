import math
from collections.abc import Iterable

from optuna.study import Study, StudyDirection
from optuna.trial import FrozenTrial, TrialState

from ._constraints import is_forbidden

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
    A trial that breaks the sampler's constraints is never the best.
    """
    ended = study.get_trials(states=(TrialState.COMPLETE, TrialState.PRUNED))
    trials = [trial for trial in ended if not is_forbidden(study, trial)]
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
        which = "trial" if len(trials) == len(ended) else "trial that meets the constraints"
        raise ValueError(f"No {which} has reached a finite value yet.")
    return trials[bests.index(best)], best
