"""What earlier builds showed."""
import json
from collections.abc import Iterable
from dataclasses import dataclass, field

import pytest

VERSION = 1

# Older results count for next to nothing in a fit, and would only make the file grow.
RESULTS_KEPT = 30

# A test that has had no turn for this many builds is taken to be gone, unless it was failing. Ids that change in every
# build pile up until then.
RUNS_TO_FORGET = 200

# Seconds, and whether the test failed.
Result = tuple[float, bool]


@dataclass
class Record:
    """One test: the build in which it last had a turn, its real results, and the time of the latest of those."""

    last_run: int
    results: list[Result]
    at: float = 0.0

    @property
    def failed_last(self) -> bool:
        return self.results[-1][1]


@dataclass
class Build:
    """What one run of pytest showed. A test that was skipped had its turn, but has no result."""

    at: float
    results: dict[str, Result | None] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    fixtures: dict[str, float] = field(default_factory=dict)


@dataclass
class History:
    runs: int = 0
    tests: dict[str, Record] = field(default_factory=dict)
    # The seconds that each fixture shared by several tests took to set up.
    fixtures: dict[str, float] = field(default_factory=dict)
    # For tests that have no result yet, the build since which they have waited.
    waiting: dict[str, int] = field(default_factory=dict)

    @staticmethod
    def from_json(text: str) -> "History":
        """Raises ValueError, KeyError, TypeError or AttributeError for what is no history."""
        stored = json.loads(text)
        if stored["version"] != VERSION:
            raise pytest.UsageError("this history is from a newer release; upgrade allot")
        tests = {
            name: Record(int(test["last_run"]), _results(test["results"]), float(test.get("at", 0)))
            for name, test in stored["tests"].items()
        }
        fixtures = {name: float(cost) for name, cost in stored["fixtures"].items()}
        waiting = {name: int(since) for name, since in stored.get("waiting", {}).items()}
        return History(int(stored["runs"]), tests, fixtures, waiting)

    def to_json(self) -> str:
        tests = {name: vars(test) for name, test in self.tests.items()}
        return json.dumps({"version": VERSION, **vars(self), "tests": tests}, separators=(",", ":"))

    def waited(self, name: str) -> int:
        test = self.tests.get(name)
        return max(0, self.runs - (test.last_run if test else self.waiting.get(name, self.runs)))

    def add(self, build: Build) -> None:
        self.runs += 1
        for name, result in build.results.items():
            self.waiting.pop(name, None)
            if result is not None:
                test = self.tests.setdefault(name, Record(self.runs, []))
                test.results = [*test.results[1 - RESULTS_KEPT:], result]
                test.at = build.at
            if name in self.tests:
                self.tests[name].last_run = self.runs
        for name in build.left_out:
            if name not in self.tests:
                self.waiting.setdefault(name, self.runs - 1)
        self.fixtures.update(build.fixtures)
        self._forget()

    def merge(self, other: "History") -> None:
        """Of two records of a test, the one with the later result holds. If that cannot be told, a failure does."""
        self.runs = max(self.runs, other.runs)
        for name, theirs in other.tests.items():
            ours = self.tests.get(name, theirs)
            self.tests[name] = max(ours, theirs, key=lambda test: (test.at, test.failed_last))
            self.tests[name].last_run = max(ours.last_run, theirs.last_run)
        self.fixtures = {**other.fixtures, **self.fixtures}
        self.waiting = {name: run for name, run in {**other.waiting, **self.waiting}.items() if name not in self.tests}

    def _forget(self) -> None:
        oldest = self.runs - RUNS_TO_FORGET
        self.tests = {name: test for name, test in self.tests.items() if test.last_run > oldest or test.failed_last}
        self.waiting = {name: since for name, since in self.waiting.items() if since > oldest}


def _results(stored: Iterable[Result]) -> list[Result]:
    results = [(float(seconds), bool(failed)) for seconds, failed in stored]
    if not results:
        raise ValueError("a test has no results")
    return results
