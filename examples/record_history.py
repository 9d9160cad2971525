#!/usr/bin/env python3
"""Records solver-history.csv, solver-jobs.csv and solver-actual.csv by timing MiniSat on generated formulas.

    python3 record_history.py FOLDER             writes the formulas under FOLDER, and the tables beside this script
    python3 record_history.py FOLDER --formulas  writes only the formulas, for `allot run`

The formulas are the same on every machine; the times are not.
"""
import csv
import itertools
import pathlib
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence

Clauses = list[list[int]]
Family = tuple[Callable[[random.Random, int], Clauses], int]

TIMEOUT = 2
PAST_PER_FAMILY = 30
NEW_PER_FAMILY = 20


def random_3sat(rng: random.Random, variables: int) -> Clauses:
    """At 4.26 clauses a variable, half of the formulas are satisfiable and run times vary most."""
    return [[rng.choice((1, -1)) * v for v in rng.sample(range(1, variables + 1), 3)]
            for _ in range(round(4.26 * variables))]


def colouring(rng: random.Random, nodes: int, colours: int = 4) -> Clauses:
    clauses = [[n * colours + c + 1 for c in range(colours)] for n in range(nodes)]
    for a, b in rng.sample(list(itertools.combinations(range(nodes), 2)), round(4.25 * nodes)):
        clauses += [[-(a * colours + c + 1), -(b * colours + c + 1)] for c in range(colours)]
    return clauses


def pigeonhole(rng: random.Random, most_holes: int) -> Clauses:
    holes = rng.randint(6, most_holes)
    clauses = [[p * holes + h + 1 for h in range(holes)] for p in range(holes + 1)]
    clauses += [[-(p * holes + h + 1), -(q * holes + h + 1)]
                for h in range(holes) for p, q in itertools.combinations(range(holes + 1), 2)]
    rng.shuffle(clauses)
    return clauses


FAMILIES: list[Family] = [
    (random_3sat, 175), (random_3sat, 225), (random_3sat, 275), (random_3sat, 350),
    (colouring, 110), (colouring, 150), (colouring, 220), (pigeonhole, 11)]


def write_formula(folder: pathlib.Path, family: Family, number: int) -> tuple[str, str]:
    """Returns the formula's name and its group."""
    kind, size = family
    group = f"{kind.__name__.replace('_', '-')}-{size}"
    name = f"{group}/{number:02}.cnf"
    clauses = kind(random.Random(name), size)
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    variables = max(abs(literal) for clause in clauses for literal in clause)
    lines = "".join(" ".join(map(str, clause)) + " 0\n" for clause in clauses)
    path.write_text(f"p cnf {variables} {len(clauses)}\n{lines}")
    return name, group


def solve(command: Sequence[str], formula: pathlib.Path, timeout: int) -> tuple[str, str]:
    """Returns the run's duration and status."""
    began = time.perf_counter()
    try:
        # Reading the pipe to its end notices the exit at once, where a bare wait would poll.
        code = subprocess.run([*command, formula], capture_output=True, timeout=timeout).returncode
    except subprocess.TimeoutExpired:
        return str(timeout), "timeout"
    return f"{time.perf_counter() - began:.4f}", "ok" if code in (10, 20) else "failed"


def save(table: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    with open(pathlib.Path(__file__).parent / table, "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    folder = pathlib.Path(sys.argv[1])
    past = [write_formula(folder, family, n) for n in range(PAST_PER_FAMILY) for family in FAMILIES]
    new = [write_formula(folder, family, PAST_PER_FAMILY + n) for n in range(NEW_PER_FAMILY) for family in FAMILIES]
    if "--formulas" in sys.argv:
        return
    save("solver-jobs.csv", ["job", "group"], new)
    for table, jobs in ("solver-history.csv", past), ("solver-actual.csv", new):
        rows = [(*job, *solve(["minisat", "-verb=0"], folder / job[0], TIMEOUT)) for job in jobs]
        save(table, ["job", "group", "duration", "status"], rows)


if __name__ == "__main__":
    main()
