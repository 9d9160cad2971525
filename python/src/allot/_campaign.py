import contextlib
import os
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, Literal

from . import _tool
from ._answers import Answer
from ._summary import MethodSummary, fetched, methods_of

PathLike = str | os.PathLike[str]
Status = Literal["ok", "failed", "timeout", "retry"]
Counts = tuple[float, float] | Mapping[str, float]


@dataclass(frozen=True)
class Decision:
    """What to do now. For "wait" and "done", only the reason says anything. number is the try, from 1."""

    action: Literal["run", "exploit", "wait", "done"]
    reason: str
    id: int = 0
    name: str = ""
    copy: int = 0
    limit: float = 0.0
    worker: int = 0
    method: str | None = None
    state: str | None = None
    number: int = 1
    split: Mapping[str, int] | None = field(default=None, hash=False)


def _decision_of(reply: dict[str, Any]) -> Decision:
    named: dict[str, Any] = {**reply, "number": reply.get("try")}
    return Decision(**{key.name: named[key.name] for key in fields(Decision) if named.get(key.name) is not None})


def _counted(counts: Counts) -> dict[str, float]:
    named = counts if isinstance(counts, Mapping) else dict(zip(("successes", "trials"), counts))
    return {key: float(value) for key, value in named.items()}


class Campaign:
    """A plan that is being carried out: ask what to do, do it, tell what happened. Threads may share it.

    Close it, or use it in a with block, to unlock its journal.
    """

    reward: float
    remaining: float
    spent: float

    def __init__(self, plan: PathLike, journal: PathLike | None = None) -> None:
        self._tool = _tool.shared()
        self._name = uuid.uuid4().hex
        self._journal = None if journal is None else os.path.abspath(journal)
        # By id, the answers that this program was given. The tool has them only if it keeps a journal.
        self._answers: dict[int, Answer] = {}
        opened = self._request("open", plan=os.fspath(plan), journal=self._journal)
        self.workers: int = opened["workers"]
        self.is_pot: bool = opened["pot"]
        self.has_arms: bool = opened["arms"]
        # The decisions that an earlier run of the journal left without a result.
        self.pending = [_decision_of(each) for each in opened["pending"]]

    def ask(self, worker: int = 0, *, resting: Sequence[str] = (), clock: float | None = None) -> Decision:
        """What a worker, counted from 0, should do now. It answers the same until that result is told.

        The resting methods are not started. clock is how much of a budget of time has really passed.
        """
        return _decision_of(self._request("next", worker=worker, resting=list(resting), clock=clock))

    def tell(
        self,
        decision: Decision | int,
        status: Status = "ok",
        *,
        duration: float | None = None,
        spent: float | None = None,
        reward: float | None = None,
        score: float | None = None,
        state: str | None = None,
        value: float | None = None,
        counts: Mapping[str, Counts] | None = None,
    ) -> None:
        """Records what happened. What is left out comes from the model.

        spent is what it took from a pot, and score what it found under keep="best". value is the best that a
        learning curve reached in these steps, or NaN if it diverged.
        counts is what each variant of an A/B test had: (successes, trials), or a dictionary of
        those and optionally reward.
        """
        result = {
            "id": decision.id if isinstance(decision, Decision) else decision,
            "status": status,
            "duration": None if duration is None else _tool.metric(duration),
            "spent": None if spent is None else _tool.metric(spent),
            "reward": None if reward is None else _tool.metric(reward),
            "score": None if score is None else _tool.metric(score),
            "state": state,
            "value": None if value is None else _tool.metric(value),
        }
        counted = {} if counts is None else {"counts": {name: _counted(each) for name, each in counts.items()}}
        self._request("tell", result={**result, **counted})

    def add(self, jobs: Iterable[str | Mapping[str, Any]]) -> None:
        """Adds jobs, also while attempts are running: names, or dictionaries with job and optionally group and count.

        Each is taken to be like the others of its group. Every call plans afresh, so add many at once.
        """
        self._request("add", jobs=[{"job": job} if isinstance(job, str) else dict(job) for job in jobs])

    def methods(self) -> dict[str, MethodSummary]:
        """What has been learned of each method, by name. The one that passed most comes first."""
        return methods_of(self._summary())

    def close(self) -> None:
        if self._tool.is_usable:
            with contextlib.suppress(_tool.ToolEnded):
                self._tool.request("close", name=self._name)

    def __iter__(self) -> Iterator[Decision]:
        """The decisions of a single worker, until there are no more. Each must be told before the next."""
        previous = None
        while (decision := self.ask()).action in ("run", "exploit"):
            if decision == previous:
                raise _tool.error_for(f"id {decision.id} has no result yet; tell it first", _tool.BAD_INPUT)
            yield decision
            previous = decision

    def __enter__(self) -> "Campaign":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _summary(self) -> dict[str, Any]:
        reply = fetched(partial(self._request, "summary"))
        for told in reply["attempts"]:
            told["output"] = told["output"] or self._answers.get(told["id"])
        return reply

    def _request(self, op: str, **arguments: Any) -> dict[str, Any]:
        reply = self._tool.request(op, name=self._name, **arguments)
        self.reward = reply["reward"]
        self.remaining = reply["remaining"]
        self.spent = reply["spent"]
        return reply
