"""Optimisers' runs. A score is relative to the best objective that any run found for that input."""
import csv
import json
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .tables import Row, write_halves

# Each input was cut into several numbers of blocks. With one of them, no input is two jobs.
BLOCKS = "8"
KINDS_OF_INPUT = {".mtx": "matrix", ".dual": "dual", ".primal": "primal", "ISPD": "ispd", "dac2012": "dac"}

MINIZINC_SECONDS = 1200
SCORE_OF_WORST_SOLUTION = 0.25


def connectivity(run: dict[str, str]) -> float:
    """The objective, which is minimised. A run that has no valid partition has none."""
    is_valid = run["timeout"] == run["failed"] == "no" and float(run["imbalance"]) <= float(run["epsilon"])
    return float(run["km1"]) if is_valid else math.inf


def partitioners(folder: Path, tables: list[Path]) -> None:
    runs: dict[str, list[tuple[str, str, float]]] = defaultdict(list)
    for table in tables:
        method = table.stem.removeprefix("km1_")
        with open(table, newline="") as file:
            for run in csv.DictReader(file):
                if run["k"] == BLOCKS:
                    runs[run["graph"]].append((method, run["totalPartitionTime"], connectivity(run)))

    rows: list[Row] = []
    for graph, own in runs.items():
        group = next((kind for part, kind in KINDS_OF_INPUT.items() if part in graph), "literal")
        best = min(objective for _, _, objective in own)
        for method, seconds, objective in own:
            score = 0 if objective == math.inf else 1 if objective == best else round(best / objective, 4)
            rows.append((graph.removesuffix(".hgr"), group, method, seconds, score))
    write_halves(folder / "scores" / "partitioners", "job,group,method,duration,score", rows)


def searches(results: dict[str, Any], solvers: dict[str, int], instance: int, sign: int) -> Iterator[Row]:
    """Each solver's better solutions, and then the end of its search. With the sign, a higher objective is better."""
    steps = {
        name: [(milliseconds / 1000, sign * objective) for milliseconds, objective
               in zip(results["step_times"][solver][instance], results["step_obj"][solver][instance])]
        for name, solver in solvers.items()
    }
    finals = [found[-1][1] for found in steps.values() if found]
    if not finals:
        return

    worst, best = min(finals), max(finals)
    for name, solver in solvers.items():
        score = 0.0
        for seconds, objective in steps[name]:
            share = 1 if objective == best else max(0, objective - worst) / (best - worst or 1)
            better = round(SCORE_OF_WORST_SOLUTION + (1 - SCORE_OF_WORST_SOLUTION) * share, 4)
            if better > score and seconds <= MINIZINC_SECONDS:
                score = better
                yield name, seconds, score, "progress"
        if "C" in results["results"][solver][instance]:
            yield name, int(results["times"][solver][instance]) / 1000, score, "ok"
        else:
            yield name, MINIZINC_SECONDS, score, "timeout"


def minizinc(folder: Path, challenges: list[Path]) -> None:
    """The solvers that took part in every one of the challenges with a free search. A problem is a group."""
    years = [json.loads(challenge.read_bytes())["results"] for challenge in challenges]
    entries = Counter(name for results in years for name in results["solvers"] if name.endswith("-free"))
    rows: list[Row] = []
    for year, results in enumerate(years):
        solvers = {name: results["solvers"].index(name) for name, times in entries.items() if times == len(years)}
        for problem, kind, instances in zip(results["problems"], results["kind"], results["instances"]):
            for instance in instances if kind != "SAT" else []:
                found = searches(results, solvers, instance, 1 if kind == "MAX" else -1)
                rows += [(f"{year}-{problem}-{instance}", problem, *row) for row in found]
    write_halves(folder / "scores" / "minizinc", "job,group,method,duration,score,status", rows)
