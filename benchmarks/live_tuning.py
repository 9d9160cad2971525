"""Trains live under TPE, at equal steps, with Allot's two ways and with Optuna's own pruners.

Usage: live_tuning.py [SEEDS]. It prints the mean of the best loss that a study saw, with its standard error. The exit
code is 1 if one of Allot's ways is behind a usual one by more than the standard error of their difference.
"""
import math
import statistics
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

import optuna
from curve_families import FAMILIES, STEPS
from optuna import pruners

from allot.optuna import AllotPruner, optimize

TOTAL_STEPS = 6 * STEPS
USUAL_SEEDS = 20
TASKS = "boosting-digits", "network-cancer", "formula-manual"
OURS = "AllotPruner", "optimize"

PRUNERS: dict[str, Callable[[], pruners.BasePruner]] = {
    "AllotPruner": lambda: AllotPruner(TOTAL_STEPS, STEPS),
    "optimize": pruners.NopPruner,
    "median": pruners.MedianPruner,
    "Hyperband": lambda: pruners.HyperbandPruner(min_resource=1, max_resource=STEPS),
    "no pruning": pruners.NopPruner,
}


def best_seen(task: str, way: str, seed: int) -> float:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    seen: list[float] = []

    def train(trial: optuna.Trial) -> Iterator[float]:
        for loss in FAMILIES[task](lambda name, low, high: trial.suggest_float(name, low, high, log=True)):
            seen.append(loss)
            yield loss

    def objective(trial: optuna.Trial) -> float:
        for step, loss in enumerate(train(trial), 1):
            trial.report(loss, step)
            if len(seen) == TOTAL_STEPS:
                trial.study.stop()
            if len(seen) == TOTAL_STEPS or trial.should_prune():
                raise optuna.TrialPruned()
        return loss

    # Hyperband draws its brackets from the study's name.
    sampler = optuna.samplers.TPESampler(seed=seed)
    study = optuna.create_study(pruner=PRUNERS[way](), sampler=sampler, study_name=str(seed))
    if way == "optimize":
        optimize(study, train, total_steps=TOTAL_STEPS, trial_steps=STEPS)
    else:
        study.optimize(objective)
    return min(filter(math.isfinite, seen))


def error_of(values: list[float]) -> float:
    return statistics.stdev(values) / math.sqrt(len(values))


def is_behind(ours: list[float], theirs: list[float]) -> bool:
    differences = [own - other for own, other in zip(ours, theirs)]
    return statistics.mean(differences) > error_of(differences)


def main(seeds: int) -> bool:
    print("| task |", " | ".join(PRUNERS), "| behind |")
    is_level = True
    with ProcessPoolExecutor() as pool:
        for task in TASKS:
            found = {way: list(pool.map(best_seen, [task] * seeds, [way] * seeds, range(seeds))) for way in PRUNERS}
            usual = [way for way in PRUNERS if way not in OURS]
            behind = [f"{own} < {other}" for own in OURS for other in usual if is_behind(found[own], found[other])]
            cells = [f"{statistics.mean(losses):.4f} ± {error_of(losses):.4f} |" for losses in found.values()]
            print(f"| {task} |", *cells, ", ".join(behind), "|", flush=True)
            is_level &= not behind
    return is_level


if __name__ == "__main__":
    sys.exit(0 if main(int(sys.argv[1]) if sys.argv[1:] else USUAL_SEEDS) else 1)
