"""Registers the plugins of a run that has asked for Allot."""
import pytest

from .._errors import AllotError
from ._choice import seconds_in
from ._chooser import Chooser
from ._history import History
from ._observer import Observer
from ._recorder import HISTORY_KEY, SPENT_KEY, Recorder
from ._store import Store


def begin(config: pytest.Config, budget: str | None, history_file: str, merged: list[str]) -> None:
    if budget is not None and any(getattr(config.option, f"stepwise{end}", False) for end in ("", "_skip", "_reset")):
        raise pytest.UsageError(
            "--stepwise would take the tests that --allot-budget left out to have passed. "
            "Give -x in its place: a test that failed always runs again."
        )
    try:
        seconds = None if budget is None else seconds_in(budget)
    except AllotError as error:
        raise pytest.UsageError(str(error).replace("budget '", "--allot-budget '")) from None

    # Under xdist every worker must make the same choice, so all get the history as the controller read it.
    if given := getattr(config, "workerinput", None):
        history = History.from_json(given[HISTORY_KEY])
        plugins = [Observer(), Chooser(history, seconds, given["workercount"], given[SPENT_KEY])]
    else:
        here = config.invocation_params.dir
        store = Store(here / history_file, here, merged)
        chooser = None if config.pluginmanager.has_plugin("dsession") else Chooser(store.history, seconds)
        plugins = [Recorder(config, store, budget, chooser), *([Observer(), chooser] if chooser else [])]
    for plugin in plugins:
        config.pluginmanager.register(plugin)
