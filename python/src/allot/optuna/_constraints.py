import contextlib
import weakref
from collections.abc import Sequence
from types import SimpleNamespace

from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

# By trial's number, the first values that its constraints had while it ran.
_first_values: weakref.WeakKeyDictionary[Study, dict[int, Sequence[float]]] = weakref.WeakKeyDictionary()


def is_forbidden(study: Study, trial: FrozenTrial, is_over: bool = False) -> bool:
    """Whether a trial is known to break the sampler's constraints, which Optuna works out only once it has ended.

    Until a running trial `is_over`, its attributes count only in a study that is seen to set them once.
    """
    values = trial.system_attrs.get("constraints")
    constraints_of = getattr(study.sampler, "_constraints_func", None)
    if constraints_of and trial.state == TrialState.RUNNING:
        # The user's function may need what the trial has not set yet.
        with contextlib.suppress(Exception):
            so_far = tuple(constraints_of(trial))
            _first_values.setdefault(study, {}).setdefault(trial.number, so_far)
            is_final = is_over or _are_set_once(study)
            values = so_far if is_final else constraints_of(SimpleNamespace(params=trial.params, number=trial.number))
    return values is not None and _breaks(values)


def _breaks(values: Sequence[float]) -> bool:
    return any(value > 0 for value in values)


def _are_set_once(study: Study) -> bool:
    """Whether no trial's constraints have changed as it ran, though an allowed and a forbidden one ran to the end."""
    first = _first_values[study]
    ended = [each for each in study.get_trials(deepcopy=False) if each.number in first and each.state.is_finished()]
    last = {each.number: each.system_attrs.get("constraints") for each in ended}
    has_changed = any(values is not None and tuple(values) != first[number] for number, values in last.items())
    verdicts = {_breaks(first[each.number]) for each in ended if each.state == TrialState.COMPLETE}
    return verdicts == {True, False} and not has_changed
