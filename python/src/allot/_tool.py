"""The one 'allot serve' process that all threads of a program share."""
import atexit
import json
import math
import os
import subprocess
import threading
import uuid
from typing import Any

from ._errors import AllotError, InputError
from ._locate import HOW_TO_INSTALL, find

BAD_INPUT = 2

# An idle server ends at once. One that is still planning for a caller who has gone is not waited for.
SECONDS_TO_END = 2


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
        # In a session of its own, so that Ctrl-C reaches the Python program alone.
        self._process = subprocess.Popen(
            [self._path, "serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            start_new_session=True,
        )
        atexit.register(self.close)

    @property
    def is_usable(self) -> bool:
        """False once it has ended, and in a forked child, which must not share its parent's pipes."""
        return self._owner == os.getpid() and self._process.poll() is None

    def request(self, op: str, **fields: Any) -> dict[str, Any]:
        tag = uuid.uuid4().hex
        line = json.dumps({"op": op, "tag": tag, "directory": os.getcwd(), **fields}, allow_nan=False)
        with self._lock:
            reply = self._exchange(line, tag) if self.is_usable else None
        if reply is None:
            raise AllotError(f"'{self._path} serve' has ended. It must be release 1.1 or later. {HOW_TO_INSTALL}")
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

    def _exchange(self, line: str, tag: str) -> dict[str, Any] | None:
        assert self._process.stdin and self._process.stdout
        try:
            print(line, file=self._process.stdin, flush=True)
        except BrokenPipeError:
            return None
        # The reply to a request that was interrupted may still come first.
        for text in self._process.stdout:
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
