import json
import logging
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from . import _tool
from ._campaign import Campaign, PathLike
from ._files import require_kind
from ._tables import Table, as_file, jobs_file

Flag = str | float | bool | os.PathLike[str] | Sequence[str] | Mapping[str, str | float] | None

_log = logging.getLogger("allot")


def command(name: str, *inputs: PathLike, **flags: Flag) -> dict[str, Any]:
    """Runs any of the tool's commands, and returns what it prints under --json.

    A keyword is a flag: time_limit="5s" is --time-limit 5s, minimize=True is --minimize, and a list repeats its flag.
    A dictionary gives NAME=VALUE for each entry. The tool's notes on how files were read go to the logger "allot".
    """
    # An input must not be taken for a flag, or for standard input.
    paths = [os.path.abspath(path) if os.fspath(path).startswith("-") else os.fspath(path) for path in inputs]
    reply = _tool.shared().request("command", arguments=[name, "--json", *_words(flags), *paths])
    errors = []
    for line in reply["notes"].splitlines():
        if line.startswith("allot: "):
            errors.append(line.removeprefix("allot: "))
        elif line.startswith("Warning: "):
            _log.warning("%s", line.removeprefix("Warning: "))
        else:
            _log.info("%s", line)
    if errors or not reply["output"]:
        raise _tool.error_for("\n".join(errors) or f"'allot {name}' printed nothing", reply["exitCode"])
    answer: dict[str, Any] = json.loads(reply["output"])
    return answer


@dataclass(frozen=True)
class Plan:
    """A policy, what it is expected to earn, and the most that any strategy could. With no forecast, these are None."""

    value: float | None
    bound: float | None
    gap: float | None
    _file: bytes = field(repr=False)

    @cached_property
    def range(self) -> tuple[float, float] | None:
        """Where the reward of a real run should fall nine times in ten."""
        if self.prior_only:
            return None
        low, high = json.loads(self._file).get("range") or self._planned_again()["range"]
        return low, high

    @property
    def prior_only(self) -> bool:
        """Whether there was no history and no guess, so that there is no forecast."""
        return self.value is None

    @staticmethod
    def load(path: PathLike) -> "Plan":
        """Reads a plan that was saved here or by the tool."""
        content = Path(path).read_bytes()
        try:
            saved = json.loads(content)
            value, bound, gap = (None if saved.get("priorOnly") else saved[key] for key in ("value", "bound", "gap"))
            return Plan(value, bound, gap, content)
        except (ValueError, KeyError, AttributeError):
            raise _tool.error_for(f"{os.fspath(path)}: this is not a saved plan", _tool.BAD_INPUT) from None

    def save(self, path: PathLike) -> None:
        require_kind(path, "a plan", '"policy":')
        Path(path).write_bytes(self._file)

    def start(self, journal: PathLike | None = None) -> Campaign:
        """Begins carrying the plan out. With a journal it survives a crash, and the same call resumes it."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "plan.json")
            self.save(path)
            return Campaign(path, journal)

    def _planned_again(self) -> dict[str, Any]:
        """For a file that does not hold all figures."""
        with tempfile.TemporaryDirectory() as folder:
            self.save(Path(folder, "plan.json"))
            return command("plan", Path(folder, "plan.json"))


def plan(
    *inputs: Table | Mapping[str, Any], jobs: Table | None = None, features: Table | None = None, **flags: Flag
) -> Plan:
    """Plans histories or a model. The keywords are the flags of 'allot plan'.

    A table is a path, a list of dictionaries or a DataFrame, and jobs may be just names. A model is a path or a
    dictionary.
    """
    with tempfile.TemporaryDirectory() as folder:
        paths = [as_file(given, Path(folder, f"input-{place}")) for place, given in enumerate(inputs, 1)]
        files = {
            "jobs": None if jobs is None else jobs_file(jobs, Path(folder, "jobs")),
            "features": None if features is None else as_file(features, Path(folder, "features")),
        }
        saved = Path(folder, "plan.json")
        command("plan", *paths, **files, **flags, out=saved)
        return Plan.load(saved)


def _words(flags: Mapping[str, Flag]) -> Iterator[str]:
    for keyword, value in flags.items():
        flag = "--" + keyword.replace("_", "-")
        if value is True:
            yield flag
        elif isinstance(value, Mapping):
            yield from (f"{flag}={name}={item}" for name, item in value.items())
        elif isinstance(value, (list, tuple)):
            yield from (f"{flag}={item}" for item in value)
        elif value is not None and value is not False:
            yield f"{flag}={os.fspath(value) if isinstance(value, os.PathLike) else value}"
