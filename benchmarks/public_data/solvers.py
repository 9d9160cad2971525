"""Solvers' runs."""
import csv
import posixpath
from collections import Counter
from pathlib import Path

from .tables import write, write_halves


def arff_rows(path: Path) -> list[list[str]]:
    lines = (line.strip() for line in path.read_text().splitlines())
    return list(csv.reader((line for line in lines if line and line[0] not in "@%"), quotechar="'"))


def aslib(folder: Path, scenario: Path) -> None:
    """Every solver's runs, and apart from them those of the solver that solved most. A directory is a group."""
    runs = [
        (job, posixpath.dirname(job).removeprefix("./"), solver, time, "ok" if status == "ok" else "timeout")
        for job, _, solver, time, status in arff_rows(scenario / "algorithm_runs.arff")
    ]
    write_halves(folder / "methods" / scenario.name, "job,group,method,duration,status", runs)
    [(best, _)] = Counter(solver for _, _, solver, _, status in runs if status == "ok").most_common(1)
    alone = [(job, group, time, status) for job, group, solver, time, status in runs if solver == best]
    for section in "batches", "forecasts":
        write_halves(folder / section / scenario.name, "job,group,duration,status", alone)

    features = [[job, *("" if cell == "?" else cell for cell in cells)]
                for job, _, *cells in arff_rows(scenario / "feature_values.arff")]
    header = ",".join(["job", *(f"f{column}" for column in range(1, len(features[0])))])
    write(folder / "methods" / scenario.name / "features.csv", header, features)
