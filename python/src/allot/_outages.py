"""The pauses of methods that have asked for a retry, as in 'allot run'."""
import math
from dataclasses import dataclass

# Seconds. Rate limits mostly clear within seconds, and nothing is gained by asking less than once a minute.
FIRST_PAUSE = 0.5
LONGEST_PAUSE = 60.0


@dataclass(frozen=True)
class _Outage:
    since: float
    pause: float
    until: float


class Outages:
    """Each pause is twice the one before, until the method has a result or has been out for the longest time."""

    def __init__(self, longest: float) -> None:
        self._longest = longest
        self._by_method: dict[str, _Outage] = {}

    def extend(self, method: str, began: float, now: float) -> None:
        outage = self._by_method.get(method)
        if outage is None:
            self._by_method[method] = _Outage(now, FIRST_PAUSE, now + FIRST_PAUSE)
        elif began >= outage.until:
            # Those that began earlier met the same trouble, and do not show that it goes on.
            pause = min(2 * outage.pause, LONGEST_PAUSE)
            is_given_up = now - outage.since >= self._longest
            self._by_method[method] = _Outage(outage.since, pause, math.inf if is_given_up else now + pause)

    def end(self, method: str) -> None:
        self._by_method.pop(method, None)

    def resting(self, now: float) -> dict[str, float]:
        """When each pause ends."""
        return {method: outage.until for method, outage in self._by_method.items() if outage.until > now}
