import json
import logging
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _tool
from ._campaign import Campaign, PathLike

Flag = str | float | bool | os.PathLike[str] | Sequence[str] | None

_log = logging.getLogger("allot")


def command(name: str, *inputs: PathLike, **flags: Flag) -> dict[str, Any]:
    """Runs any of the tool's commands, and returns what it prints under --json.

    A keyword is a flag: time_limit="5s" is --time-limit 5s, minimize=True is --minimize, and a list repeats its flag.
    The tool's notes on how files were read go to the logger "allot".
    """
    # An input must not be taken for a flag, or for standard input.
    paths = [os.path.abspath(path) if os.fspath(path).startswith("-") else os.fspath(path) for path in inputs]
    reply = _tool.shared().request("command", arguments=[name, "--json", *_words(flags), *paths])
    errors = []
    for line in reply["notes"].splitlines():
        if line.startswith("allot: "):
            errors.append(line.removeprefix("allot: "))
        else:
            _log.info("%s", line)
    if errors or not reply["output"]:
        raise _tool.error_for("\n".join(errors) or f"'allot {name}' printed nothing", reply["exitCode"])
    answer: dict[str, Any] = json.loads(reply["output"])
    return answer


@dataclass(frozen=True)
class Plan:
    """A policy, what it is expected to earn, and the most that any strategy could."""

    value: float
    bound: float
    gap: float
    _file: bytes = field(repr=False)

    @staticmethod
    def load(path: PathLike) -> "Plan":
        """Reads a plan that was saved here or by the tool."""
        content = Path(path).read_bytes()
        try:
            saved = json.loads(content)
            return Plan(saved["value"], saved["bound"], saved["gap"], content)
        except (ValueError, KeyError, TypeError):
            raise _tool.error_for(f"{os.fspath(path)}: this is not a saved plan", _tool.BAD_INPUT) from None

    def save(self, path: PathLike) -> None:
        Path(path).write_bytes(self._file)

    def start(self, journal: PathLike | None = None) -> Campaign:
        """Begins carrying the plan out. With a journal it survives a crash, and the same call resumes it."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "plan.json")
            self.save(path)
            return Campaign(path, journal)


def plan(*inputs: PathLike | Mapping[str, Any], **flags: Flag) -> Plan:
    """Plans histories, a model file or a model given as a dictionary. The keywords are the flags of 'allot plan'."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [_as_file(given, Path(folder, "model.json")) for given in inputs]
        saved = Path(folder, "plan.json")
        command("plan", *paths, **flags, out=saved)
        return Plan.load(saved)


def _as_file(given: PathLike | Mapping[str, Any], path: Path) -> PathLike:
    if not isinstance(given, Mapping):
        return given
    path.write_text(json.dumps(dict(given)), encoding="utf-8")
    return path


def _words(flags: Mapping[str, Flag]) -> Iterator[str]:
    for keyword, value in flags.items():
        flag = "--" + keyword.replace("_", "-")
        if value is True:
            yield flag
        elif isinstance(value, (list, tuple)):
            yield from (f"{flag}={item}" for item in value)
        elif value is not None and value is not False:
            yield f"{flag}={os.fspath(value) if isinstance(value, os.PathLike) else value}"
