"""Asks the tool which tests to run, and in what order."""
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .. import _tool
from ._history import History


@dataclass(frozen=True)
class Candidate:
    """A test, and the numbers of the shared set-ups that it needs."""

    name: str
    group: str
    set_ups: list[int] = field(default_factory=list)


def seconds_in(budget: str) -> float:
    """The tool reads the time, so that it is written the same way everywhere."""
    return float(_tool.shared().request("select", budget=budget, tests=[])["seconds"])


def choose(
    tests: Sequence[Candidate], set_up_seconds: list[float], history: History, seconds: float
) -> tuple[list[int], list[int]]:
    """The places of the tests that run whatever the budget, and of the others that are chosen, each in order."""
    records = [history.tests.get(test.name) for test in tests]
    if all(records) and sum(record.results[-1][0] for record in records if record) + sum(set_up_seconds) <= seconds / 2:
        # A suite that fits with room to spare needs no planning, and sending its history would take longer than this.
        failing = [place for place, record in enumerate(records) if record and record.failed_last]
        return failing, [place for place, record in enumerate(records) if record and not record.failed_last]
    described = [_described(test, history) for test in tests]
    reply = _tool.shared().request("select", budget=f"{seconds:.9f}", tests=described, setUps=set_up_seconds)
    return reply["mustRun"], reply["others"]


def _described(test: Candidate, history: History) -> dict[str, Any]:
    results = history.tests[test.name].results if test.name in history.tests else []
    return {
        "name": test.name,
        "group": test.group,
        "seconds": [seconds for seconds, _ in results],
        "failed": [place for place, (_, failed) in enumerate(results) if failed],
        "waited": history.waited(test.name),
        "setUps": test.set_ups,
    }
