"""Reads what a user's function returned. Whatever could be taken two ways is refused."""
import json
import logging
import math
import signal
from collections.abc import Mapping
from numbers import Number, Real
from subprocess import CompletedProcess
from typing import Any

from ._attempt import Result, Retry
from ._errors import InputError

FORMS = "return whether the attempt passed, (passed, spent), or allot.Result(passed, spent, output=answer)"
STATUSES = ("ok", "failed", "timeout", "retry")
KEYS = ("passed", "status", "spent", "cost", "stopped", "output", "reward")

_log = logging.getLogger("allot")


class Returns:
    """Each kind of doubt is warned of once, since one function makes all returns."""

    def __init__(self) -> None:
        self._warned: set[str] = set()

    def read(self, returned: Any) -> dict[str, Any]:
        """The result and the output, as 'serve' takes them. It raises Retry where that is what was meant."""
        result = _shaped(returned)
        passed = self._passed(result.passed)
        if result.reward and not passed:
            raise InputError("an attempt that failed earns nothing; leave out the reward, or put the score in output=")
        told = {
            "status": "ok" if passed else "timeout" if result.stopped else "failed",
            "spent": amount(result.spent, "spent"),
            "reward": amount(result.reward, "earned"),
        }
        return {"result": told, "output": None if result.output is None else self._json(result.output)}

    def _passed(self, value: Any) -> bool:
        value = _plain(value)
        if isinstance(value, CompletedProcess):
            return value.returncode == 0
        if isinstance(value, Real) and value in (0, 1):
            return bool(value)
        if isinstance(value, (str, bytes, Number)):
            raise InputError(f"the function gave {value!r:.60} where it should say whether it passed; {FORMS}")
        if value is None:
            self._warn("The function returned None, which counts as a failure.")
        else:
            self._warn(f"The function returned a {type(value).__name__}, which passes if it is true; {FORMS}.")
        return bool(value)

    def _json(self, output: Any) -> str:
        try:
            return json.dumps(output, default=_plain_or_refused)
        except (TypeError, ValueError):
            self._warn("An output is not JSON, so it is kept as its repr().")
            return json.dumps(repr(output))

    def _warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            _log.warning("%s", text)


def amount(value: Any, verb: str) -> float | None:
    try:
        if value is None or 0 <= float(value) < math.inf:
            return None if value is None else float(value)
    except (TypeError, ValueError):
        pass
    raise InputError(f"the function says that it {verb} {value!r:.60}; that must be a number from 0 up")


def _shaped(returned: Any) -> Result:
    if isinstance(returned, Result):
        return returned
    if isinstance(returned, Mapping):
        return _of_mapping(returned)
    if isinstance(returned, CompletedProcess) and returned.returncode == -signal.SIGINT:
        # Ctrl-C reaches a function's children too, and is no fault of the job.
        raise Retry()
    if hasattr(returned, "_asdict") and "passed" in returned._asdict():
        return _of_mapping(returned._asdict())
    is_pair = isinstance(returned, list) and len(returned) == 2 and isinstance(_plain(returned[1]), Number)
    if isinstance(returned, tuple) or is_pair:
        if not 1 <= len(returned) <= len(Result._fields):
            raise InputError(f"the function returned {len(returned)} values; {FORMS}")
        return Result(*returned)
    return Result(returned)


def _of_mapping(given: Mapping[str, Any]) -> Result:
    """One with keys of its own and no output is itself the answer."""
    status = given.get("status")
    if "passed" not in given and status not in STATUSES:
        raise InputError(f"the function returned a dictionary that has no 'passed'; {FORMS}")
    spent = given.get("spent", given.get("cost"))
    if status == "retry":
        raise Retry(spent or 0.0, given.get("after"))
    return Result(
        given.get("passed", status == "ok"),
        spent,
        given.get("stopped", status == "timeout"),
        output=given.get("output", dict(given) if given.keys() - KEYS else None),
        reward=given.get("reward"),
    )


def _plain(value: Any) -> Any:
    """NumPy's and PyTorch's scalars and arrays become Python's own."""
    return value.tolist() if hasattr(value, "tolist") else value


def _plain_or_refused(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(type(value).__name__)
    return value.tolist()
