"""The one 'allot serve' process that all threads of a program share."""
import atexit
import json
import math
import os
import subprocess
import sys
import threading
import uuid
from typing import Any

from ._errors import AllotError, InputError
from ._locate import HOW_TO_INSTALL, find

BAD_INPUT = 2

# The operations that name files.
PATH_OPS = ("command", "open", "load")

# An idle server ends at once. One that is still planning for a caller who has gone is not waited for.
SECONDS_TO_END = 2


class ToolEnded(AllotError):
    """The tool's process is gone, and with it every campaign that has no journal."""


def _working_folder() -> str | None:
    """None if it has been removed. Whole paths still work then."""
    try:
        return os.getcwd()
    except FileNotFoundError:
        return None


def error_for(message: str, exit_code: int) -> AllotError:
    return InputError(message) if exit_code == BAD_INPUT else AllotError(message)


def metric(value: float) -> float | str:
    """A value as JSON can hold it. NumPy's and PyTorch's scalars become plain numbers."""
    return float(value) if math.isfinite(value) else "NaN"


class Tool:
    def __init__(self) -> None:
        self._path = find()
        self._owner = os.getpid()
        self._lock = threading.Lock()
        self._has_answered = False
        # In a session or group of its own, so that Ctrl-C reaches the Python program alone.
        self._process = subprocess.Popen(
            [self._path, "serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        atexit.register(self.close)
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=self._let_go)

    @property
    def is_usable(self) -> bool:
        """False once it has ended, and in a forked child, which must not share its parent's pipes."""
        return self._owner == os.getpid() and self._process.poll() is None

    def request(self, op: str, **fields: Any) -> dict[str, Any]:
        tag = uuid.uuid4().hex
        directory = _working_folder() if op in PATH_OPS else None
        line = json.dumps({"op": op, "tag": tag, "directory": directory, **fields}, allow_nan=False)
        with self._lock:
            reply = self._exchange(line, tag) if self.is_usable else None
        if reply is None:
            cause = "as when it is killed for want of memory" if self._has_answered else None
            raise ToolEnded(f"'{self._path} serve' has ended, {cause or f'and may be too old. {HOW_TO_INSTALL}'}")
        self._has_answered = True
        if "error" in reply:
            raise error_for(reply["error"], reply["exitCode"])
        return reply

    def close(self) -> None:
        if not self.is_usable:
            return
        try:
            self._process.communicate(timeout=SECONDS_TO_END)
        except subprocess.TimeoutExpired:
            self._process.kill()

    def _let_go(self) -> None:
        """A forked child that kept the pipe open would keep the tool, and its locks, alive after the program died."""
        if self._process.stdin and not self._process.stdin.closed:
            with open(os.devnull, "wb") as nothing:
                os.dup2(nothing.fileno(), self._process.stdin.fileno(), inheritable=False)

    def _exchange(self, line: str, tag: str) -> dict[str, Any] | None:
        assert self._process.stdin and self._process.stdout
        try:
            print(line, file=self._process.stdin, flush=True)
        except OSError:
            return None
        # The reply to a request that was interrupted may still come first.
        for text in self._process.stdout:
            if not text.endswith("\n"):
                break
            reply: dict[str, Any] = json.loads(text)
            if reply["tag"] == tag:
                return reply
        return None


_shared: Tool | None = None
_starting = threading.Lock()


def shared() -> Tool:
    """The running process, which is started on first use and again if it has ended."""
    global _shared
    with _starting:
        if _shared is None or not _shared.is_usable:
            _shared = Tool()
        return _shared
