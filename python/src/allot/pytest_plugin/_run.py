"""The hooks of one run with a budget."""
import time
from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

from .._errors import AllotError
from ._choice import choose, seconds_in
from ._fixtures import SCOPES, name_of
from ._history import History

# More of the tests that were left out are listed under -v.
NAMES_SHOWN = 10


class BudgetedRun:
    def __init__(self, budget: str, path: Path) -> None:
        try:
            self._budget = seconds_in(budget)
        except AllotError as error:
            raise pytest.UsageError(str(error).replace("--budget", "--allot-budget")) from None
        self._budget_as_given = budget
        self._path = path
        self._history = History.load(path)
        self._started: float | None = None
        self._left_out: list[str] = []
        self._results: dict[str, tuple[float, bool]] = {}
        self._fixtures: dict[str, float] = {}
        self._shared_seconds = 0.0

    # A wrapper comes after every other plugin has had its say, such as -k and -m.
    @pytest.hookimpl(hookwrapper=True)
    def pytest_collection_modifyitems(
        self, config: pytest.Config, items: list[pytest.Item]
    ) -> Generator[None, None, None]:
        yield
        try:
            # A run of no tests would count as an error.
            chosen = choose(items, self._history, self._budget) or self._quickest(items)
        except AllotError as error:
            raise pytest.UsageError(f"allot: {error}") from None
        kept = set(chosen)
        others = [item for item in items if item not in kept]
        self._left_out = [item.nodeid for item in others]
        config.hook.pytest_deselected(items=others)
        items[:] = chosen

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> bool | None:
        """Once the budget is spent, claims to have dealt with each test, so that pytest does not run it."""
        if self._started is None:
            self._started = time.monotonic()
        elif time.monotonic() - self._started >= self._budget:
            self._left_out.append(item.nodeid)
            return True
        return None

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Generator[None, None, None]:
        began = time.monotonic()
        yield
        if fixturedef.scope in SCOPES:
            self._fixtures[name_of(fixturedef)] = seconds = time.monotonic() - began
            self._shared_seconds += seconds

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        """A shared set-up is not charged to the test that happened to come first."""
        seconds, failed = self._results.get(report.nodeid, (0.0, False))
        seconds += max(0.0, report.duration - self._shared_seconds)
        self._results[report.nodeid] = round(seconds, 6), failed or report.failed
        self._shared_seconds = 0.0

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        ran = f"ran {len(self._results)}, left out {len(self._left_out)}"
        terminalreporter.write_sep("-", f"allot: with a budget of {self._budget_as_given}, {ran}")
        shown = self._left_out if terminalreporter.verbosity > 0 else self._left_out[:NAMES_SHOWN]
        for name in shown:
            terminalreporter.write_line(f"left out: {name}")
        if len(shown) < len(self._left_out):
            terminalreporter.write_line(f"and {len(self._left_out) - len(shown)} more, which -v lists")

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if not self._results or session.config.getoption("setuponly"):
            return
        self._history.add_run(self._results, self._fixtures)
        try:
            self._history.save(self._path)
        except OSError as error:
            warning = pytest.PytestWarning(f"{self._path}: the history was not saved: {error.strerror}")
            session.config.issue_config_time_warning(warning, stacklevel=1)

    def _quickest(self, items: list[pytest.Item]) -> list[pytest.Item]:
        return sorted(items, key=lambda item: self._history.tests[item.nodeid].seconds)[:1]
