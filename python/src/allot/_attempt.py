"""What a user's function is given and gives back. All of it can be pickled, so that it can cross to a cluster."""
from collections.abc import Mapping
from dataclasses import dataclass, field
from subprocess import CompletedProcess
from typing import Any, NamedTuple

from ._summary import Record


@dataclass(frozen=True)
class Attempt:
    """One try of a method on a job. It should spend no more than its limit: seconds, or an amount of the pot.

    earlier has the records of the job's earlier attempts, oldest first.
    """

    job: str
    method: str | None
    limit: float
    number: int
    copy: int
    earlier: tuple[Record, ...] = field(default=(), compare=False, repr=False)


class _Verdict(NamedTuple):
    passed: bool | None
    spent: float | None = None
    stopped: bool = False


class Result(_Verdict):
    """Whether an attempt passed, and what it spent of the pot. One that gave up at its limit has stopped.

    output is any answer that JSON can hold, and is kept whether the attempt passed or not. reward is what a pass earns,
    where passes differ. Under keep="best", a score is all that it needs. As a tuple it is (passed, spent, stopped).
    """

    output: Any = None
    reward: float | None = None
    score: float | None = None

    def __new__(
        cls,
        passed: bool | None = None,
        spent: float | None = None,
        stopped: bool = False,
        *,
        output: Any = None,
        reward: float | None = None,
        score: float | None = None,
    ) -> "Result":
        result = super().__new__(cls, passed, spent, stopped)
        result.output = output
        result.reward = reward
        result.score = score
        return result

    def _replace(self, **changes: Any) -> "Result":
        return Result(**{**self._asdict(), **vars(self), **changes})


class Retry(Exception):
    """Raise it when an attempt was no result, as at a rate limit. It uses up no try, and comes back after a pause.

    after is that pause in seconds, as a Retry-After header gives it.
    """

    def __init__(self, spent: float = 0.0, after: float | None = None) -> None:
        super().__init__(spent, after)
        self.spent = spent
        self.after = after


Returned = bool | None | tuple[bool, float | None] | Result | Mapping[str, Any] | CompletedProcess[Any]
