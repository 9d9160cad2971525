"""What a run, or a journal, has come to."""
import importlib
import os
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from . import _tool
from ._answers import Answer, ReadWhenAsked, Spool

FRAME_COLUMNS = ["job", "method", "try", "limit", "spent", "seconds", "status", "output", "error"]


@dataclass(frozen=True)
class Record:
    """An attempt that has ended. number is its try, and error the exception that it raised, as text."""

    job: str
    method: str | None
    number: int
    limit: float
    spent: float
    seconds: float | None
    status: str
    output: Any
    error: str | None
    copy: int
    score: float | None = None


setattr(Record, "output", ReadWhenAsked("output"))


@dataclass(frozen=True)
class MethodSummary:
    """What a method's attempts came to. pass_rate is None until it has a result, and cost_of_pass until a pass.

    believed_rate is what a first try is believed to pass of all the jobs, and not only of those that it met.
    """

    attempts: int
    passed: int
    spent: float
    pass_rate: float | None
    cost_of_pass: float | None
    believed_rate: float | None = None
    believed_range: tuple[float, ...] = ()


@dataclass(frozen=True)
class Summary:
    """How a run ended. spent, passed and attempts are of this call alone; all else covers the whole journal."""

    reward: float
    remaining: float
    spent: float
    passed: tuple[str, ...]
    attempts: int
    stop_reason: str
    methods: Mapping[str, MethodSummary] = field(default_factory=dict, compare=False)
    total_spent: float = field(default=0.0, compare=False)
    open: tuple[str, ...] = field(default=(), compare=False, repr=False)
    records: tuple[Record, ...] = field(default=(), compare=False, repr=False)

    @property
    def solved(self) -> tuple[str, ...]:
        """The jobs that have passed, in this call or an earlier one."""
        return tuple(record.job for record in self.records if record.status == "ok")

    @property
    def scores(self) -> dict[str, float]:
        """Under keep="best", each job's best score."""
        return {record.job: record.score for record in sorted(self.records, key=_merit) if record.score is not None}

    @cached_property
    def outputs(self) -> dict[str, Any]:
        """By job, the answer of the attempt that scored best or passed, or else the latest that was given."""
        answered = [each for each in self.records if vars(each)["output"] is not None or each.status == "ok"]
        latest = {record.job: record for record in sorted(answered, key=_merit)}
        return {job: output for job, record in latest.items() if (output := record.output) is not None}

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each attempt."""
        pandas = importlib.import_module("pandas")
        rows = [{**vars(record), "try": record.number, "output": record.output} for record in self.records]
        return pandas.DataFrame(rows, columns=FRAME_COLUMNS + ["score"] * bool(self.scores))


def _merit(record: Record) -> tuple[float, bool]:
    return record.score or 0, record.status == "ok"


def load(journal: str | os.PathLike[str]) -> Summary:
    """The summary of all that a journal holds, without running anything. A run may be using it."""
    reply = fetched(partial(_tool.shared().request, "load", journal=os.fspath(journal)))
    return summary_of(reply, reply["stopReason"])


def fetched(request: Callable[..., dict[str, Any]]) -> dict[str, Any]:
    """A summary from the tool. Its answers come in a file, so that they need not all be in memory at once."""
    spool = Spool()
    with tempfile.TemporaryDirectory() as folder:
        reply = request(answers=os.path.join(folder, "answers"))
        with Path(folder, "answers").open("rb") as answers:
            spool.fill(answers)
    for told in reply["attempts"]:
        told["output"] = Answer(spool, *map(int, told["outputAt"])) if "outputAt" in told else None
    return reply


def summary_of(reply: dict[str, Any], stop_reason: str, attempts_before: int = 0, spent_before: float = 0) -> Summary:
    records = tuple(record_of(each) for each in reply["attempts"])
    own = records[attempts_before:]
    return Summary(
        reward=reply["reward"],
        remaining=reply["remaining"],
        spent=reply["spent"] - spent_before,
        passed=tuple(record.job for record in own if record.status == "ok"),
        attempts=len(own),
        stop_reason=stop_reason,
        methods=methods_of(reply),
        total_spent=reply["spent"],
        open=tuple(job["name"] for job in reply["open"]),
        records=records,
    )


def record_of(told: dict[str, Any]) -> Record:
    return Record(
        job=told["name"],
        number=told["try"],
        score=told.get("score"),
        **{key: told[key] for key in ("method", "limit", "spent", "seconds", "status", "output", "error", "copy")},
    )


def methods_of(reply: dict[str, Any]) -> dict[str, MethodSummary]:
    return {
        each["name"]: MethodSummary(
            each["attempts"], each["solved"], each["spent"], each["passRate"], each["costOfPass"],
            each["believedRate"], tuple(each["believedRange"]),
        )
        for each in reply["methods"]
    }
