"""The hooks of a process that runs tests: it chooses them, and keeps to the budget."""
from collections import deque
from collections.abc import Generator
from dataclasses import dataclass, field

import pytest
from _pytest.nodes import Node
from _pytest.runner import runtestprotocol

from .._errors import AllotError
from . import _clock
from ._choice import Candidate, choose
from ._fixtures import SetUp, declared_set_ups, fetched_set_ups
from ._history import History, Record
from ._identity import heirs, name_of, source_of
from ._room import Room

OUTPUT_KEY = "allot"
NOT_CHOSEN = "allot: left out to keep to the budget"
OUT_OF_TIME = "allot: the budget was spent before its turn"


@dataclass
class Decisions:
    # Each test that was left out, with the reason.
    left_out: dict[str, str] = field(default_factory=dict)
    # Each failing test that is gone, with the new tests that may be it.
    heirs: dict[str, list[str]] = field(default_factory=dict)


class Chooser:
    def __init__(self, history: History, seconds: float | None, workers: int = 1, spent: float | None = None) -> None:
        """With no `seconds`, every test runs. A worker that joins a run is told how much of them is `spent`."""
        self.decisions = Decisions()
        self._history = history
        self._seconds = seconds
        self._workers = workers
        self._must_run: set[str] = set()
        self._rank: dict[pytest.Item, int] = {}
        self._room = Room([], 0)
        self._coming: deque[pytest.Item] = deque()
        self._passed: set[pytest.Item] = set()
        self._started = None if spent is None else _clock.elapsed() - spent
        # The nodes whose fixtures the last test that ran has left standing.
        self._held: set[Node] = set()

    # A wrapper sees the tests before and after every other plugin has had its say, such as -k and -m.
    @pytest.hookimpl(hookwrapper=True)
    def pytest_collection_modifyitems(
        self, config: pytest.Config, items: list[pytest.Item]
    ) -> Generator[None, None, None]:
        collected = {name_of(item.nodeid) for item in items}
        yield
        new = [name for item in items if (name := name_of(item.nodeid)) not in self._history.tests]
        self.decisions.heirs = heirs(self._history.failing(), collected, new, config.rootpath)
        if self._seconds is None:
            return
        try:
            chosen = self._choose(items, self._workers * self._seconds)
        except AllotError as error:
            raise pytest.UsageError(f"allot: {error}") from None
        self._rank = {item: place for place, item in enumerate(chosen)}
        records = [self._history.tests.get(name_of(item.nodeid)) for item in chosen]
        self._room = Room([(record and record.seconds or 0) / self._workers for record in records], self._seconds)
        if others := [item for item in items if item not in self._rank]:
            self.decisions.left_out = {item.nodeid: NOT_CHOSEN for item in others}
            config.hook.pytest_deselected(items=others)
            items[:] = [item for item in items if item in self._rank]
        self._coming = deque(items)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item, nextitem: pytest.Item | None) -> bool | None:
        """Once the budget is spent or needed, claims to have dealt with each test that need not run."""
        now = _clock.elapsed()
        is_late = self._seconds is not None and self._started is not None and now - self._started >= self._seconds
        self._started = self._started or now
        is_late = self._must_give_way(item, now - self._started) or is_late
        kept = set(nextitem.listchain() if nextitem else [])
        if not is_late or name_of(item.nodeid) in self._must_run:
            self._held = kept.intersection(item.listchain())
            return None
        self.decisions.left_out[item.nodeid] = OUT_OF_TIME
        if not self._held <= kept:
            # Fixtures end here, and only a test's own teardown can report their errors.
            self._held &= kept
            item.add_marker(pytest.mark.skip(reason=OUT_OF_TIME), append=False)
            runtestprotocol(item, nextitem=nextitem)
        return True

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if (output := getattr(session.config, "workeroutput", None)) is not None:
            output[OUTPUT_KEY] = vars(self.decisions)

    def _must_give_way(self, item: pytest.Item, spent: float) -> bool:
        """Under xdist, the tests before this one have gone to other workers."""
        while self._coming and item not in self._passed and item in self._rank:
            self._passed.add(earlier := self._coming.popleft())
            self._room.pass_by(self._rank[earlier])
        return item in self._rank and self._room.is_needed(self._rank[item], spent)

    def _choose(self, items: list[pytest.Item], seconds: float) -> list[pytest.Item]:
        """The most urgent first."""
        # Some plugins collect a test more than once under one id.
        by_name: dict[str, list[pytest.Item]] = {}
        for item in items:
            by_name.setdefault(name_of(item.nodeid), []).append(item)
        suspects = {name for names in self.decisions.heirs.values() for name in names}
        numbers: dict[SetUp, int] = {}
        tests = [self._candidate(name, same[0], name in suspects, numbers) for name, same in by_name.items()]
        costs = [self._history.fixtures[each.fixture] for each in numbers]
        must_run, others = choose(tests, costs, self._history.runs, seconds)
        self._must_run = {test.name for test in must_run}
        # A run of no tests would count as an error.
        chosen = must_run + others or sorted(tests, key=lambda test: test.record.seconds or 0)[:1]
        return [item for test in chosen for item in by_name[test.name]]

    def _candidate(self, name: str, item: pytest.Item, is_heir: bool, numbers: dict[SetUp, int]) -> Candidate:
        record = self._history.tests.get(name) or Record(self._history.runs)
        is_edited = record.source not in ("", source_of(item))
        skips = record.skipped is not None and not is_edited
        needed = fetched_set_ups(item, record.fetched) + ([] if skips else declared_set_ups(item))
        timed = [numbers.setdefault(each, len(numbers)) for each in needed if each.fixture in self._history.fixtures]
        return Candidate(name, record, is_heir or record.is_suspect, is_edited, sorted(set(timed)))
