"""The hooks of the process that hears of all results: it keeps the history, and says what was left out."""
from typing import Any

import pytest
from _pytest.junitxml import LogXML

from . import _clock
from ._chooser import OUTPUT_KEY, Chooser
from ._history import Build, Result
from ._store import Store

HISTORY_KEY = "allot_history"

# More of the tests that were left out are listed under -v.
NAMES_SHOWN = 10


class Recorder:
    def __init__(self, config: pytest.Config, store: Store, budget: str, chooser: Chooser | None) -> None:
        """Under xdist there is no chooser here, and the workers send what theirs have to say."""
        self._config = config
        self._store = store
        self._budget = budget
        self._chooser = chooser
        self._build = Build(_clock.now())
        self._seconds: dict[str, float] = {}
        self._left_out: dict[str, str] = {}
        self._records = not config.getoption("setuponly") and not config.getoption("collectonly")

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput[HISTORY_KEY] = self._store.history.to_json()

    @pytest.hookimpl(optionalhook=True)
    def pytest_testnodedown(self, node: Any) -> None:
        if output := getattr(node, "workeroutput", {}).get(OUTPUT_KEY):
            self._left_out.update(output["left_out"])
            self._build.fixtures.update(output["fixtures"])

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        if self._records:
            self._store.note_start(nodeid)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        """Only a call that ended, or a failure, is a real result. A skip or an interruption changes nothing."""
        name = report.nodeid
        self._seconds[name] = seconds = self._seconds.get(name, 0.0) + getattr(report, "allot_seconds", 0.0)
        earlier = self._build.results.get(name)
        has_ended = report.when == "call" and (report.passed or hasattr(report, "wasxfail"))
        result: Result | None = None
        if earlier or has_ended or report.failed:
            result = round(seconds, 6), report.failed or bool(earlier and earlier[1])
        self._build.results[name] = result
        if self._records and (report.when == "teardown" or report.failed):
            self._store.note_end(name, result)

    # Before the JUnit file is written.
    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        if self._chooser:
            self._left_out, self._build.fixtures = self._chooser.left_out, self._chooser.fixtures
        self._add_to_junit([name for name in self._left_out if name not in self._seconds])
        for name in self._left_out:
            if self._build.results.get(name) is None:
                self._build.results.pop(name, None)
        self._build.left_out = list(self._left_out)
        self._build.at = _clock.now()
        try:
            if self._records:
                self._store.save(self._build)
        except OSError as error:
            self._store.warnings.append(f"{self._store.path}: the history was not saved: {error.strerror}")

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        left_out = list(self._left_out)
        ran = f"ran {len(self._build.results)}, left out {len(left_out)}"
        terminalreporter.write_sep("-", f"allot: with a budget of {self._budget}, {ran}")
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
                reason = (file, 0, f"Skipped: {self._left_out[name]}")
                junit.pytest_runtest_logreport(pytest.TestReport(name, (file, 0, name), {}, "skipped", reason, "setup"))
                junit.pytest_runtest_logreport(pytest.TestReport(name, (file, 0, name), {}, "passed", None, "teardown"))
