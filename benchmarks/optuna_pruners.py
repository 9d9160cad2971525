"""Replays recorded learning curves through Optuna, at equal steps, with each of its pruners and with Allot's.

Usage: optuna_pruners.py FOLDER [STUDIES]. Each folder in FOLDER is a task with an actual.csv of trial, step and value,
where lower is better. Regret is the best value that a study saw less the best in the file. The exit code is 1 unless
Allot's mean regret is the lowest at every budget.
"""
import csv
import math
import random
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import optuna
from optuna import pruners

from allot.optuna import AllotPruner

BUDGETS = 100, 300

# Enough for a mean over six tasks within a few percent.
USUAL_STUDIES = 100

# Each is made from the total steps and a trial's length. Optuna's are told the length, which Allot's is not.
PRUNERS: dict[str, Callable[[int, int], pruners.BasePruner]] = {
    "Allot": lambda total, _: AllotPruner(total),
    "median": lambda *_: pruners.MedianPruner(),
    "successive halving": lambda *_: pruners.SuccessiveHalvingPruner(min_resource=1),
    "Hyperband": lambda _, length: pruners.HyperbandPruner(min_resource=1, max_resource=length),
}


def read(path: Path) -> list[list[float]]:
    curves = defaultdict(list)
    with open(path, newline="") as file:
        for row in csv.DictReader(file):
            curves[row["trial"]].append(float(row["value"]))
    return list(curves.values())


def lowest(values: list[float]) -> float:
    return min(filter(math.isfinite, values), default=math.inf)


def best_seen(curves: list[list[float]], pruner: pruners.BasePruner, budget: int, seed: int) -> float:
    order = random.Random(seed).sample(curves, len(curves))
    seen: list[float] = []

    def objective(trial: optuna.Trial) -> float:
        for step, value in enumerate(order[trial.number], 1):
            seen.append(value)
            trial.report(value, step)
            if len(seen) == budget:
                trial.study.stop()
            if len(seen) == budget or trial.should_prune():
                raise optuna.TrialPruned()
        return value

    # Hyperband draws its brackets from the study's name.
    study = optuna.create_study(pruner=pruner, sampler=optuna.samplers.RandomSampler(), study_name=str(seed))
    study.optimize(objective, n_trials=len(order))
    return lowest(seen)


def regret(curves: list[list[float]], name: str, budget: int, studies: int) -> float:
    length = max(map(len, curves))
    # As in 'allot backtest', finding only diverged trials counts as finding a typical first value.
    poor = statistics.median(curve[0] for curve in curves if math.isfinite(curve[0]))
    found = [min(poor, best_seen(curves, PRUNERS[name](budget, length), budget, seed)) for seed in range(studies)]
    return statistics.mean(found) - min(map(lowest, curves))


def main(folder: Path, studies: int) -> bool:
    tasks = {path.parent.name: read(path) for path in sorted(folder.glob("*/actual.csv"))}
    print("| steps | pruner |", " | ".join(tasks), "| mean |")
    is_lowest = True
    for budget in BUDGETS:
        means = {}
        for name in PRUNERS:
            regrets = [regret(curves, name, budget, studies) for curves in tasks.values()]
            means[name] = statistics.mean(regrets)
            print(f"| {budget} | {name} |", *(f"{value:.4f} |" for value in [*regrets, means[name]]), flush=True)
        is_lowest &= means.pop("Allot") < min(means.values())
    return is_lowest


if __name__ == "__main__":
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sys.exit(0 if main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else USUAL_STUDIES) else 1)
