"""What earlier builds showed."""
import json
from dataclasses import dataclass, field
from typing import Any

import pytest

from ._identity import name_of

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
    results: list[Result] = field(default_factory=list)
    at: float = 0.0
    # A checksum of its source at its last turn.
    source: str = ""
    # The seconds that its last turn took, if it was skipped.
    skipped: float | None = None
    # The shared fixtures that it used without declaring them, or before it was skipped, with their scopes.
    fetched: dict[str, str] = field(default_factory=dict)
    # Whether a failure that was reported under another name may be its own.
    is_suspect: bool = False
    # Whether it is gone, and new tests have been suspected in its place.
    has_heirs: bool = False

    @property
    def must_run(self) -> bool:
        return self.failed_last or self.is_suspect

    @property
    def failed_last(self) -> bool:
        return bool(self.results) and self.results[-1][1]

    @property
    def seconds(self) -> float | None:
        return self.results[-1][0] if self.skipped is None and self.results else self.skipped


@dataclass
class Turn:
    """A test that was skipped or interrupted had its turn, but has no result."""

    result: Result | None = None
    skipped: float | None = None
    source: str | None = None
    fetched: dict[str, str] = field(default_factory=dict)


@dataclass
class Build:
    """What one run of pytest showed."""

    at: float
    turns: dict[str, Turn] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    fixtures: dict[str, float] = field(default_factory=dict)
    # The tests that had used a shared fixture whose teardown failed.
    suspects: set[str] = field(default_factory=set)
    heirs: dict[str, list[str]] = field(default_factory=dict)


@dataclass
class History:
    runs: int = 0
    tests: dict[str, Record] = field(default_factory=dict)
    # The seconds that each fixture shared by several tests took to set up and tear down.
    fixtures: dict[str, float] = field(default_factory=dict)

    @staticmethod
    def from_json(text: str) -> "History":
        """Raises ValueError, KeyError, TypeError or AttributeError for what is no history."""
        stored = json.loads(text)
        if stored["version"] != VERSION:
            raise pytest.UsageError("this history is from a newer release; upgrade allot")
        # Release 1.2 kept only the build since which a test with no result had waited.
        waiting = {name: {"last_run": since} for name, since in stored.get("waiting", {}).items()}
        records = {**waiting, **stored.get("unproven", {}), **stored["tests"]}
        tests = {name_of(name): _record(test) for name, test in records.items()}
        return History(int(stored["runs"]), tests, {name: float(cost) for name, cost in stored["fixtures"].items()})

    def to_json(self) -> str:
        """Tests with no result stand apart, so that a branch that is still on an earlier release can share the file."""
        blank = vars(Record(-1))
        stored: dict[str, Any] = {"version": VERSION, **vars(self), "tests": {}, "unproven": {}}
        for name, test in self.tests.items():
            fields = {key: value for key, value in vars(test).items() if value != blank[key]}
            stored["tests" if test.results else "unproven"][name] = fields
        return json.dumps(stored, separators=(",", ":"))

    def failing(self) -> list[str]:
        tests = self.tests.items()
        return [name for name, test in tests if test.must_run and not test.has_heirs]

    def add(self, build: Build) -> None:
        for name in build.left_out:
            self._of(name)
        for gone, heirs in build.heirs.items():
            self._of(gone).has_heirs = True
            for name in heirs:
                self._of(name).is_suspect = True
        self.runs += 1
        for name, turn in build.turns.items():
            self._take(self._of(name), turn, build.at)
        for name in build.suspects:
            self._of(name).is_suspect = True
        self.fixtures.update(build.fixtures)
        oldest = self.runs - RUNS_TO_FORGET
        self.tests = {name: test for name, test in self.tests.items() if test.last_run > oldest or test.failed_last}

    def merge(self, other: "History") -> None:
        """Of two records of a test, the one with the later result holds. If that cannot be told, a failure does."""
        self.runs = max(self.runs, other.runs)
        for name, theirs in other.tests.items():
            ours = self.tests.get(name, theirs)
            self.tests[name] = max(ours, theirs, key=lambda test: (test.at, test.failed_last, test.seconds is not None))
            self.tests[name].last_run = max(ours.last_run, theirs.last_run)
        self.fixtures = {**other.fixtures, **self.fixtures}

    def _of(self, name: str) -> Record:
        return self.tests.setdefault(name, Record(self.runs))

    def _take(self, test: Record, turn: Turn, at: float) -> None:
        test.last_run = self.runs
        if turn.result is not None:
            test.results = [*test.results[1 - RESULTS_KEPT:], turn.result]
            test.at = at
            test.is_suspect = test.has_heirs = False
        if turn.result is not None or turn.skipped is not None:
            test.skipped = turn.skipped
            if turn.source is not None:
                test.source, test.fetched = turn.source, turn.fetched


def _record(stored: dict[str, Any]) -> Record:
    return Record(
        int(stored["last_run"]),
        [(float(seconds), bool(failed)) for seconds, failed in stored.get("results", [])],
        float(stored.get("at", 0)),
        str(stored.get("source", "")),
        float(stored["skipped"]) if "skipped" in stored else None,
        dict(stored.get("fetched", {})),
        bool(stored.get("is_suspect")),
        bool(stored.get("has_heirs")),
    )
