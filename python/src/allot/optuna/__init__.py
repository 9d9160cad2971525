"""Tuning inside Optuna on a fixed number of training steps. Trials come from the study's own sampler."""
from ._best import best_trial
from ._loop import optimize
from ._pruner import AllotPruner

__all__ = ["AllotPruner", "best_trial", "optimize"]
