"""Fixtures that several tests share, and an order of tests in which a costly one is set up once."""
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import pytest

# From the widest to the narrowest, with the kind of node that bounds each.
SCOPES: dict[str, type[pytest.Collector]] = {
    "session": pytest.Session,
    "package": pytest.Package,
    "module": pytest.Module,
    "class": pytest.Class,
}

# A fixture that is quicker than this may as well be set up again, if that lets a likelier failure run sooner.
COSTLY_SECONDS = 0.1


@dataclass(frozen=True)
class SetUp:
    """One setting up of a shared fixture: in the node that bounds its scope, with one of its parameters."""

    fixture: str
    scope: str
    node: str
    parameter: int | None
    seconds: float


def name_of(fixture: Any) -> str:
    return f"{fixture.baseid}::{fixture.argname}"


def costly_set_ups(item: pytest.Item, costs: dict[str, float]) -> set[SetUp]:
    """One that has not been timed yet may be costly."""
    # pytest has no public way to ask for the scopes of a test's fixtures.
    used = item._fixtureinfo.name2fixturedefs if isinstance(item, pytest.Function) else {}
    parameters = item.callspec.indices if hasattr(item, "callspec") else {}
    return {
        SetUp(name_of(fixture), fixture.scope, _node(item, fixture.scope), parameters.get(argument), seconds)
        for argument, overrides in used.items()
        for fixture in overrides
        if fixture.scope in SCOPES and (seconds := costs.get(name_of(fixture), COSTLY_SECONDS)) >= COSTLY_SECONDS
    }


def together(items: Sequence[pytest.Item], set_ups: dict[str, set[SetUp]], level: int = 0) -> list[pytest.Item]:
    """The same order, but for tests that share a costly set-up, which follow the first of them."""
    if level == len(SCOPES) or len(items) == 1:
        return list(items)
    clusters: defaultdict[Hashable, list[pytest.Item]] = defaultdict(list)
    for item in items:
        clusters[_cluster(item, set_ups[item.nodeid], level)].append(item)
    return [item for cluster in clusters.values() for item in together(cluster, set_ups, level + 1)]


def _cluster(item: pytest.Item, set_ups: set[SetUp], level: int) -> Hashable:
    scope, *narrower = list(SCOPES)[level:]
    parameters = frozenset((each.fixture, each.parameter) for each in set_ups if each.scope == scope and each.parameter)
    # A session's fixtures last to its end, so only their parameters matter.
    if scope == "session":
        return parameters
    # Any other is torn down as soon as a test outside its node runs.
    is_held = any(each.scope in (scope, *narrower) for each in set_ups)
    return (_node(item, scope), parameters) if is_held else item.nodeid


def _node(item: pytest.Item, scope: str) -> str:
    """A test in no class or package shares that scope with its module."""
    node = item.getparent(SCOPES[scope]) or item.getparent(pytest.Module) or item
    return node.nodeid
