"""Turns what a user's function returned into a report like a command's. The tool alone says what it means."""
import dataclasses
import json
import logging
import math
import signal
from collections.abc import Mapping
from numbers import Real
from subprocess import CompletedProcess
from typing import Any

from ._attempt import Result, Retry

FORMS = "return whether the attempt passed, (passed, spent), or allot.Result(passed, spent, output=answer)"
KEYS = ("passed", "status", "spent", "cost", "stopped", "reward", "after")

# Characters: enough for the tool to show what it could not understand, and to see what another key says.
LONGEST_TEXT = 200

_log = logging.getLogger("allot")


class Returns:
    """Each kind of doubt is warned of once, since one function makes all returns."""

    def __init__(self) -> None:
        self._warned: set[str] = set()

    def read(self, returned: Any) -> tuple[dict[str, Any], str | None]:
        """The report, and the answer as JSON."""
        fields = self._fields(returned)
        answer = fields.pop("output", None)
        report = {str(key): _scalar(value) for key, value in fields.items() if value is not None}
        return report, None if answer is None else self._json(answer)

    def _fields(self, returned: Any) -> dict[Any, Any]:
        if returned is None:
            self._warn("The function returned None, which counts as a failure.")
            return {"passed": False}
        if isinstance(returned, Retry):
            return {"status": "retry", "spent": returned.spent, "after": returned.after}
        if isinstance(returned, CompletedProcess) and returned.returncode == -signal.SIGINT:
            # Ctrl-C reaches a function's children too, and is no fault of the job.
            return {"status": "retry", "spent": 0}
        named = _named(returned)
        if isinstance(returned, Result) or (isinstance(returned, (tuple, list)) and "passed" not in (named or {})):
            return _placed(returned)
        if named is None:
            return _placed((returned,))
        # One with keys of its own and no output is itself the answer.
        return {"output": named if named.keys() - KEYS else None, **named}

    def _json(self, answer: Any, within: tuple[int, ...] = ()) -> str:
        """Only the parts that JSON cannot hold become text."""
        try:
            return json.dumps(answer, default=self._stand_in)
        except Exception:
            within, is_circular = (*within, id(answer)), id(answer) in within
        if isinstance(answer, Mapping) and not is_circular:
            parts = (f"{json.dumps(str(key))}: {self._json(value, within)}" for key, value in answer.items())
            return f"{{{', '.join(parts)}}}"
        if isinstance(answer, (list, tuple)) and not is_circular:
            return f"[{', '.join(self._json(value, within) for value in answer)}]"
        return json.dumps(self._text(answer))

    def _stand_in(self, value: Any) -> Any:
        if hasattr(value, "tolist"):
            return value.tolist()
        if hasattr(value, "isoformat"):
            return value.isoformat()
        if isinstance(value, (set, frozenset)):
            return list(value)
        return _named(value) or self._text(value)

    def _text(self, value: Any) -> str:
        self._warn(f"JSON cannot hold the {type(value).__name__} in an output, so that is kept as its repr().")
        return _repr(value)

    def _warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            _log.warning("%s", text)


def _placed(values: tuple[Any, ...] | list[Any]) -> dict[Any, Any]:
    """A third value that is no flag is the answer."""
    if not 1 <= len(values) <= len(Result._fields):
        return {"passed": f"{len(values)} values", "output": values}
    fields = {**dict(zip(Result._fields, values)), **getattr(values, "__dict__", {})}
    if _scalar(fields.get("stopped")) not in (None, 0, 1) and fields.get("output") is None:
        fields["output"] = fields.pop("stopped")
    if values[0] is None:
        fields["passed"] = False if fields.get("score") is None else None
    elif _scalar(values[0]) not in (0, 1):
        # An answer such as "yes" must not be taken for a verdict.
        fields["passed"] = f"{type(values[0]).__name__} {_repr(values[0])}"
        fields["output"] = values[0] if fields.get("output") is None else fields["output"]
    return fields


def _named(value: Any) -> dict[Any, Any] | None:
    """The fields of a mapping, a named tuple, a dataclass, or any other object that has 'passed'."""
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "_asdict"):
        return dict(value._asdict())
    names = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    if hasattr(value, "passed"):
        names += [name for name in (*KEYS, "output", *getattr(value, "__dict__", ())) if hasattr(value, name)]
    return {name: getattr(value, name, None) for name in names if not name.startswith("_")} or None


def _scalar(value: Any) -> bool | float | str | None:
    """What is neither a flag nor a finite number goes as text, which the tool understands or refuses."""
    value = _plain(value)
    if isinstance(value, CompletedProcess):
        return bool(value.returncode == 0)
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Real) or hasattr(value, "as_integer_ratio"):
        return float(value) if math.isfinite(value) else str(value)
    return (value if isinstance(value, str) else _repr(value))[:LONGEST_TEXT].encode(errors="replace").decode()


def _plain(value: Any) -> Any:
    """NumPy's and PyTorch's scalars and arrays become Python's own."""
    return value.tolist() if hasattr(value, "tolist") else value


def _repr(value: Any) -> str:
    try:
        return repr(value)
    except Exception:
        return object.__repr__(value)
