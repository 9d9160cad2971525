"""Asks the tool which tests to run, and how urgent each is."""
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .. import _tool
from ._history import Record
from ._identity import group_of


@dataclass(frozen=True)
class Candidate:
    """A test, and the numbers of the shared set-ups that it needs."""

    name: str
    record: Record
    is_suspect: bool
    is_edited: bool
    set_ups: list[int]


def seconds_in(budget: str) -> float:
    """The tool reads the time, so that it is written the same way everywhere."""
    return float(_tool.shared().request("select", budget=budget, tests=[])["seconds"])


def choose(
    tests: Sequence[Candidate], set_up_seconds: list[float], builds: int, seconds: float
) -> tuple[list[Candidate], list[Candidate]]:
    """The tests that run whatever the budget, and the others that are chosen, the most urgent first."""
    times = [test.record.seconds for test in tests]
    if None not in times and sum(filter(None, times)) + sum(set_up_seconds) <= seconds / 2:
        # A suite that fits with room to spare needs no planning, and sending its history would take longer than this.
        must_run = {test.name for test in tests if test.is_suspect or test.record.must_run}
        return [test for test in tests if test.name in must_run], [test for test in tests if test.name not in must_run]
    described = [_described(test, builds) for test in tests]
    reply = _tool.shared().request("select", budget=f"{seconds:.9f}", tests=described, setUps=set_up_seconds)
    return [tests[place] for place in reply["mustRun"]], [tests[place] for place in reply["others"]]


def _described(test: Candidate, builds: int) -> dict[str, Any]:
    record = test.record
    return {
        "name": test.name,
        "group": group_of(test.name),
        "seconds": [seconds for seconds, _ in record.results],
        "failed": [place for place, (_, failed) in enumerate(record.results) if failed],
        "waited": max(0, builds - record.last_run),
        "setUps": test.set_ups,
        "suspect": test.is_suspect,
        "edited": test.is_edited,
        "skipped": None if test.is_edited else record.skipped,
    }
