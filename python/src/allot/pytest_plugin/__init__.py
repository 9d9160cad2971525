"""pytest --allot-budget 10m: runs the tests most likely to fail first, and stops at the budget."""
import pytest

from ._run import BudgetedRun

USUAL_HISTORY = ".allot-history.json"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("allot", "a time budget for tests")
    group.addoption("--allot-budget", metavar="TIME", help="Run the tests most likely to fail for this long: 90s, 10m.")
    group.addoption("--allot-history", metavar="FILE", help=f"Where results are kept ({USUAL_HISTORY} in the rootdir).")


def pytest_configure(config: pytest.Config) -> None:
    budget = config.getoption("allot_budget")
    if budget is None:
        return
    if config.getoption("numprocesses", None):
        raise pytest.UsageError("--allot-budget orders the tests of one process; leave out -n")
    named = config.getoption("allot_history")
    history = config.invocation_params.dir / named if named else config.rootpath / USUAL_HISTORY
    config.pluginmanager.register(BudgetedRun(budget, history))
