"""Which tests to run, and in what order."""
import csv
import statistics
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import pytest

from .._plan import command
from ._fixtures import SetUp, costly_set_ups, together
from ._history import History

# The rest of the budget goes to the tests that have waited longest.
LIKELY_SHARE = 0.8

# A test that has been left out of this many runs gets its turn, even if it does not fit.
MOST_RUNS_LEFT_OUT = 10

# Planning is not charged to the budget, so it must be brief.
PLANNING_TIME = "3s"


def seconds_in(budget: str) -> float:
    """The tool reads the time, so that it is written the same way everywhere."""
    with tempfile.TemporaryDirectory() as folder:
        jobs = _write(Path(folder, "jobs.csv"), ["job"], [["test"]])
        model = command("fit", jobs=jobs, budget=budget)
    if model["unit"] != "seconds":
        raise pytest.UsageError(f"--allot-budget '{budget}' must be a time, such as 90s or 10m")
    return float(model["budget"])


def choose(items: Sequence[pytest.Item], history: History, budget: float) -> list[pytest.Item]:
    """What failed last time, new tests, the likeliest failures, and then what has waited longest."""
    known = [item for item in items if item.nodeid in history.tests]
    new = [item for item in items if item.nodeid not in history.tests]
    likeliest = _by_plan(known, history, budget)
    waiting = sorted(known, key=lambda item: history.tests[item.nodeid].last_run)
    overdue = [item for item in waiting[:1] if history.runs - history.tests[item.nodeid].last_run >= MOST_RUNS_LEFT_OUT]

    basket = _Basket(items, history)
    basket.fill([item for item in likeliest if history.tests[item.nodeid].failed_last], LIKELY_SHARE * budget)
    basket.fill(new)
    basket.fill(likeliest, LIKELY_SHARE * budget)
    basket.fill(overdue)
    basket.fill(waiting, budget)
    return together(list(basket.chosen), basket.set_ups)


class _Basket:
    """The tests chosen so far, and the time that they should take with their shared set-ups."""

    def __init__(self, items: Sequence[pytest.Item], history: History) -> None:
        self.chosen: dict[pytest.Item, None] = {}
        self.set_ups = {item.nodeid: costly_set_ups(item, history.fixtures) for item in items}
        self._seconds_of = {name: test.seconds for name, test in history.tests.items()}
        self._usual_seconds = statistics.median(self._seconds_of.values() or [0.0])
        self._paid: set[SetUp] = set()
        self._seconds = 0.0

    def fill(self, items: Iterable[pytest.Item], up_to: float = float("inf")) -> None:
        for item in items:
            unpaid = self.set_ups[item.nodeid] - self._paid
            seconds = self._seconds_of.get(item.nodeid, self._usual_seconds) + sum(each.seconds for each in unpaid)
            if item not in self.chosen and self._seconds + seconds <= up_to:
                self.chosen[item] = None
                self._paid |= unpaid
                self._seconds += seconds


def _by_plan(items: Sequence[pytest.Item], history: History, budget: float) -> list[pytest.Item]:
    """The tests by the failures that they are expected to find for their time."""
    if not items:
        return []
    runs = [
        [item.nodeid, item.parent.nodeid if item.parent else "", f"{seconds:.6f}", "failed" if failed else "ok"]
        for item in items
        for seconds, failed in history.tests[item.nodeid].results
    ]
    with tempfile.TemporaryDirectory() as folder:
        table = _write(Path(folder, "history.csv"), ["job", "group", "duration", "status"], runs)
        answer = command("plan", table, reward="failed", interrupt="none", budget=budget, time_limit=PLANNING_TIME)
    place = {row["name"]: index for index, row in enumerate(answer["order"])}
    return sorted(items, key=lambda item: place.get(item.nodeid, len(place)))


def _write(path: Path, header: list[str], rows: list[list[str]]) -> Path:
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])
    return path
