"""Where answers wait until they are asked for."""
import json
import os
import shutil
import tempfile
import threading
import weakref
from dataclasses import dataclass
from typing import Any, BinaryIO

# Bytes: so few are not worth a file.
MOST_IN_MEMORY = 1 << 20


class Spool:
    """A file with no name, which lasts as long as any answer in it is referred to."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(MOST_IN_MEMORY)
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def keep(self, text: str) -> "Answer":
        with self._lock:
            start = self._file.seek(0, os.SEEK_END)
            return Answer(self, start, start + self._file.write(text.encode()))

    def fill(self, source: BinaryIO) -> None:
        shutil.copyfileobj(source, self._file)

    def read(self, start: int, end: int) -> bytes:
        with self._lock:
            self._file.seek(start)
            return self._file.read(end - start)


@dataclass(frozen=True)
class Answer:
    spool: Spool
    start: int
    end: int

    def read(self) -> Any:
        return json.loads(self.spool.read(self.start, self.end))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy, or a pickle, holds the value itself."""
        return json.loads, (self.spool.read(self.start, self.end),)


class ReadWhenAsked:
    """A field that may be given an Answer, and gives its value."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, record: object, owner: type) -> Any:
        if record is None:
            return self
        value = vars(record)[self._name]
        return value.read() if isinstance(value, Answer) else value

    def __set__(self, record: object, value: Any) -> None:
        vars(record)[self._name] = value
