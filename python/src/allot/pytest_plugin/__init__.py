"""pytest --allot-budget 10m: runs what failed last time, and the tests most likely to fail that fit."""
# Every pytest imports this, however old. So nothing that a release may lack is touched until Allot is asked for.
from __future__ import annotations

import pytest

USUAL_HISTORY = ".allot-history.json"


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("allot", "a time budget for tests")
    group.addoption("--allot-budget", metavar="TIME", help="Run the tests most likely to fail for this long: 90s, 10m.")
    group.addoption(
        "--allot-history",
        metavar="FILE",
        help=f"Where results are kept ({USUAL_HISTORY} in the rootdir). With no budget, a full run is recorded there.",
    )
    group.addoption(
        "--allot-merge", metavar="PATTERN", action="append", default=[], help="Take in the histories of other shards."
    )


# By now xdist has said whether it distributes the tests, and it has not yet started its workers.
@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session: pytest.Session) -> None:
    config = session.config
    budget, named, merged = (config.getoption(f"allot_{name}") for name in ("budget", "history", "merge"))
    if budget is None and not named and not merged:
        return
    if not hasattr(pytest, "Config"):
        raise pytest.UsageError(f"Allot needs pytest 7 or later, and this is {pytest.__version__}.")
    from ._session import begin

    begin(config, budget, named or str(config.rootpath / USUAL_HISTORY), merged)
