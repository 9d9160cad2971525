"""Trains each family of curve_families.py with random settings, and writes its curves as a task for the benchmarks.

Usage: record_curves.py FOLDER. It needs scikit-learn and LightGBM, and takes about two minutes.
"""
import csv
import math
import random
import sys
from pathlib import Path

from curve_families import FAMILIES, Family

TRIALS = 150


def record(folder: Path, family: Family) -> None:
    draw = random.Random(folder.name)

    def suggest(name: str, low: float, high: float) -> float:
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    folder.mkdir(parents=True, exist_ok=True)
    with open(folder / "actual.csv", "w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["trial", "step", "value"])
        for trial in range(TRIALS):
            table.writerows((trial, step, f"{loss:.6g}") for step, loss in enumerate(family(suggest), 1))


if __name__ == "__main__":
    for name, family in FAMILIES.items():
        record(Path(sys.argv[1], name), family)
