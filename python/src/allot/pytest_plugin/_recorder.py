"""The hooks of the process that hears of all results: it keeps the history, and says what was left out."""
from typing import Any

import pytest
from _pytest.junitxml import LogXML

from . import _clock
from ._chooser import OUTPUT_KEY, Chooser, Decisions
from ._history import Build, Turn
from ._identity import name_of
from ._store import Store

HISTORY_KEY = "allot_history"
SPENT_KEY = "allot_spent"

# More of the tests that were left out are listed under -v.
NAMES_SHOWN = 10


class Recorder:
    def __init__(self, config: pytest.Config, store: Store, budget: str | None, chooser: Chooser | None) -> None:
        """Under xdist there is no chooser here, and the workers send what theirs have decided."""
        self._config = config
        self._store = store
        self._budget = budget
        self._decisions = chooser.decisions if chooser else Decisions()
        self._build = Build(_clock.now())
        self._seconds: dict[str, float] = {}
        self._started: float | None = None
        self._records = not config.getoption("setuponly") and not config.getoption("collectonly")

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput[HISTORY_KEY] = self._store.history.to_json()
        node.workerinput[SPENT_KEY] = None if self._started is None else _clock.elapsed() - self._started

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        if output := getattr(node, "workeroutput", {}).get(OUTPUT_KEY):
            self._decisions.left_out.update(output["left_out"])
            self._decisions.heirs.update(output["heirs"])

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self._started = self._started or _clock.elapsed()
        if self._records:
            self._store.note_start(name_of(nodeid))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        """Only a call that ended, or a failure, is a real result."""
        name = name_of(report.nodeid)
        # xdist makes the report of a crash itself.
        seen = getattr(report, "allot", {})
        self._seconds[name] = seconds = round(self._seconds.get(name, 0.0) + seen.get("seconds", 0.0), 6)
        self._build.fixtures.update(seen.get("fixtures", {}))
        self._build.suspects.update(seen.get("suspects", []))
        turn = self._build.turns.setdefault(name, Turn())
        turn.source, turn.fetched = seen.get("source", turn.source), seen.get("fetched", turn.fetched)
        # A subtest reports as a call too, and has a context.
        has_ended = report.when == "call" and not hasattr(report, "context")
        has_ended = has_ended and (report.passed or hasattr(report, "wasxfail"))
        if turn.result or has_ended or report.failed:
            turn.result, turn.skipped = (seconds, report.failed or bool(turn.result and turn.result[1])), None
        elif report.skipped or turn.skipped is not None:
            turn.skipped = seconds
        if self._records and (report.when == "teardown" or report.failed):
            self._store.note_end(name, turn.result)

    # Before the JUnit file is written.
    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        left_out = self._decisions.left_out
        self._add_to_junit([node_id for node_id in left_out if name_of(node_id) not in self._seconds])
        self._build.left_out = [name_of(node_id) for node_id in left_out]
        for name in self._build.left_out:
            if name in self._build.turns and self._build.turns[name].result is None:
                del self._build.turns[name]
        self._build.heirs = self._decisions.heirs
        self._build.at = _clock.now()
        try:
            if self._records:
                self._store.save(self._build)
        except OSError as error:
            self._store.warnings.append(f"{self._store.path}: the history was not saved: {error.strerror}")

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        left_out = list(self._decisions.left_out)
        budget = "no budget" if self._budget is None else f"a budget of {self._budget}"
        terminalreporter.write_sep("-", f"allot: with {budget}, ran {len(self._build.turns)}, left out {len(left_out)}")
        shown = left_out if terminalreporter.verbosity > 0 else left_out[:NAMES_SHOWN]
        for name in shown:
            terminalreporter.write_line(f"left out: {name}")
        if len(shown) < len(left_out):
            terminalreporter.write_line(f"and {len(left_out) - len(shown)} more, which -v lists")
        for warning in self._store.warnings:
            terminalreporter.write_line(f"allot: warning: {warning}", yellow=True)

    def _add_to_junit(self, names: list[str]) -> None:
        """Reporting them to all plugins would take as long as running a quick test, so only the JUnit file hears."""
        for junit in (plugin for plugin in self._config.pluginmanager.get_plugins() if isinstance(plugin, LogXML)):
            for name in names:
                file = name.partition("::")[0]
                reason = (file, 0, f"Skipped: {self._decisions.left_out[name]}")
                junit.pytest_runtest_logreport(pytest.TestReport(name, (file, 0, name), {}, "skipped", reason, "setup"))
                junit.pytest_runtest_logreport(pytest.TestReport(name, (file, 0, name), {}, "passed", None, "teardown"))
