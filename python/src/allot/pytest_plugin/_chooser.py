"""The hooks of a process that runs tests: it chooses them, times them, and keeps to the budget."""
from collections.abc import Generator
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

from .._errors import AllotError
from . import _clock
from ._choice import Candidate, choose
from ._fixtures import SCOPES, SetUp, costly_set_ups, name_of, together
from ._history import History

OUTPUT_KEY = "allot"
NOT_CHOSEN = "allot: left out to keep to the budget"
OUT_OF_TIME = "allot: the budget was spent before its turn"


class Chooser:
    def __init__(self, history: History, seconds: float, workers: int) -> None:
        # Each test that was left out, with the reason.
        self.left_out: dict[str, str] = {}
        self.fixtures: dict[str, float] = {}
        self._history = history
        self._seconds = seconds
        self._workers = workers
        self._must_run: set[str] = set()
        self._started: float | None = None
        self._has_fixtures_up = False
        self._phase_began = 0.0
        self._shared_seconds = 0.0

    # A wrapper comes after every other plugin has had its say, such as -k and -m.
    @pytest.hookimpl(hookwrapper=True)
    def pytest_collection_modifyitems(
        self, config: pytest.Config, items: list[pytest.Item]
    ) -> Generator[None, None, None]:
        yield
        try:
            chosen = self._choose(items)
        except AllotError as error:
            raise pytest.UsageError(f"allot: {error}") from None
        kept = set(chosen)
        if others := [item for item in items if item not in kept]:
            self.left_out = {item.nodeid: NOT_CHOSEN for item in others}
            config.hook.pytest_deselected(items=others)
        items[:] = chosen

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> bool | None:
        """Once the budget is spent, claims to have dealt with each test that need not run."""
        self._phase_began = _clock.elapsed()
        is_late = self._started is not None and self._phase_began - self._started >= self._seconds
        self._started = self._started or self._phase_began
        if not is_late or item.nodeid in self._must_run:
            self._has_fixtures_up = True
            return None
        self.left_out[item.nodeid] = OUT_OF_TIME
        if self._has_fixtures_up:
            # The test before kept its fixtures for this one. As a skipped last test, this one tears them down.
            self._has_fixtures_up = False
            item.add_marker(pytest.mark.skip(reason=OUT_OF_TIME), append=False)
            runtestprotocol(item, nextitem=None)
        return True

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Generator[None, None, None]:
        began = _clock.elapsed()
        yield
        if fixturedef.scope in SCOPES:
            self.fixtures[name_of(fixturedef)] = seconds = _clock.elapsed() - began
            self._shared_seconds += seconds

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_logreport(self, report: Any) -> None:
        """pytest's own durations go by a clock that a suite can fake. A shared set-up is charged to no test."""
        ended = _clock.elapsed()
        report.allot_seconds = max(0.0, ended - self._phase_began - self._shared_seconds)
        self._phase_began, self._shared_seconds = ended, 0.0

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if (output := getattr(session.config, "workeroutput", None)) is not None:
            output[OUTPUT_KEY] = {"left_out": self.left_out, "fixtures": self.fixtures}

    def _choose(self, items: list[pytest.Item]) -> list[pytest.Item]:
        # Some plugins collect a test more than once under one id.
        by_id: dict[str, list[pytest.Item]] = {}
        for item in items:
            by_id.setdefault(item.nodeid, []).append(item)
        set_ups = {name: costly_set_ups(same[0], self._history.fixtures) for name, same in by_id.items()}
        numbers: dict[SetUp, int] = {}
        tests = [
            Candidate(name, _group_of(name), [numbers.setdefault(each, len(numbers)) for each in needed])
            for name, needed in set_ups.items()
        ]
        costs = [each.seconds for each in numbers]
        must_run, others = choose(tests, costs, self._history, self._workers * self._seconds)
        self._must_run = {tests[place].name for place in must_run}
        chosen = [item for place in must_run + others for item in by_id[tests[place].name]]
        # A run of no tests would count as an error.
        return (together(chosen, set_ups) if numbers else chosen) or self._quickest(items)

    def _quickest(self, items: list[pytest.Item]) -> list[pytest.Item]:
        known = self._history.tests
        return sorted(items, key=lambda item: known[item.nodeid].results[-1][0] if item.nodeid in known else 0)[:1]


def _group_of(name: str) -> str:
    """The class or file of a test."""
    return name.partition("[")[0].rpartition("::")[0]
