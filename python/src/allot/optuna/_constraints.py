import contextlib
from types import SimpleNamespace

from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState


def is_forbidden(study: Study, trial: FrozenTrial, is_over: bool = False) -> bool:
    """Whether a trial is known to break the sampler's constraints, which Optuna works out only once it has ended.

    Until a running trial `is_over`, only constraints that follow from its parameters alone can be known.
    """
    values = trial.system_attrs.get("constraints")
    constraints_of = getattr(study.sampler, "_constraints_func", None)
    if constraints_of and trial.state == TrialState.RUNNING:
        with contextlib.suppress(Exception):
            values = constraints_of(trial if is_over else SimpleNamespace(params=trial.params, number=trial.number))
    return values is not None and any(value > 0 for value in values)
