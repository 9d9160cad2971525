"""Measures the pytest plugin: what it adds to a large suite, and what its real choice finds in recorded CI histories.

Usage: plugin_figures.py [FOLDER]. FOLDER holds the CI histories that docs/performance.md names.
"""
import csv
import itertools
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from allot.pytest_plugin._choice import Candidate, choose
from allot.pytest_plugin._history import Build, History

MODULES = 200
TESTS_IN_MODULE = 100
SHARES = 0.1, 0.5


def timed(folder: str, *flags: str) -> tuple[float, float]:
    """The seconds of a run of pytest, by the clock and on processors."""
    def processor() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    began, used = time.perf_counter(), processor()
    subprocess.run([sys.executable, "-m", "pytest", "-q", *flags], cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began, processor() - used


def overhead() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for module in range(MODULES):
            source = "".join(f"def test_{test}(): pass\n" for test in range(TESTS_IN_MODULE))
            Path(folder, f"test_{module}.py").write_text(source)
        timed(folder, "--allot-budget=1h")
        plain = min(timed(folder) for _ in range(2))
        fitting = min(timed(folder, "--allot-budget=1h") for _ in range(2))
        choosing = timed(folder, "--allot-budget=0.01s")
        collecting = timed(folder, "--collect-only", "-qq")
    print(f"{MODULES * TESTS_IN_MODULE:,} tests take {plain[0]:.1f} s, and {plain[1]:.1f} s of processor time.")
    print(f"When all fit, the plugin adds {fitting[0] - plain[0]:.1f} s ({fitting[1] - plain[1]:.1f} s).")
    print(f"When few fit, choosing adds {choosing[0] - collecting[0]:.1f} s ({choosing[1] - collecting[1]:.1f} s).")


def cycles_in(path: Path) -> list[dict[str, tuple[float, bool]]]:
    """Each test of a cycle with its last result there."""
    with open(path, newline="") as file:
        rows = sorted(csv.DictReader(file, delimiter=";"), key=lambda row: int(row["Cycle"]))
    return [
        {row["Name"]: (float(row["Duration"]), row["Verdict"] == "1") for row in cycle}
        for _, cycle in itertools.groupby(rows, key=lambda row: row["Cycle"])
    ]


def replay(cycles: list[dict[str, tuple[float, bool]]], share: float) -> tuple[int, float]:
    """The failures found, and the share of the time spent. As in a real project, only tests that ran teach it."""
    history, found, spent = History(), 0, 0.0
    for number, cycle in enumerate(cycles):
        names, build, used = list(cycle), Build(number), 0.0
        budget = share * sum(seconds for seconds, _ in cycle.values())
        must_run, others = choose([Candidate(name, "") for name in names], [], history, budget)
        for turn, place in enumerate(must_run + others):
            if turn < len(must_run) or used < budget:
                seconds, failed = build.results[names[place]] = cycle[names[place]]
                used += seconds
                found += failed
        build.left_out = [name for name in names if name not in build.results]
        history.add(build)
        spent += used
    return found, spent / sum(seconds for cycle in cycles for seconds, _ in cycle.values())


def recorded(folder: Path) -> None:
    print("| history | budget | failures | found | time spent | found by chance in that time |")
    for path, share in itertools.product(sorted(folder.glob("*.csv")), SHARES):
        cycles = cycles_in(path)
        failures = sum(failed for cycle in cycles for _, failed in cycle.values())
        found, spent = replay(cycles, share)
        by_chance = round(spent * failures)
        print(f"| {path.stem} | {share:.0%} | {failures} | {found} | {spent:.0%} | {by_chance} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        recorded(Path(sys.argv[1]))
    else:
        overhead()
