"""The history's file, which several shards may share and which survives a run that dies.

Its first line is the history. While a run goes, it adds a line whenever a test begins or ends, and at its end it folds
those into the first line. Lines that are still there for the next run are those of a run that died, or of one that is
still going, which holds a file of its own beside the history.
"""
import contextlib
import glob
import json
import os
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from time import sleep

import pytest

from .._errors import InputError
from .._files import require_kind
from . import _clock, _presence
from ._history import Build, History, Result, Turn
from ._identity import name_of

# Seconds: saving takes less, so an older lock was left by a run that died.
STALE_LOCK = 20
BETWEEN_TRIES = 0.02

OPENING = '{"version":1,"runs":'
ADDED_LINE = r'\n\["[0-9a-f]{12}"'

# A test that a run died in has failed: a timeout or a crash ended the process. Its time is unknown.
DIED: Result = (0.0, True)


@dataclass
class _Contents:
    history: History = field(default_factory=History)
    builds: dict[str, Build] = field(default_factory=dict)
    lines: dict[str, list[str]] = field(default_factory=dict)


class Store:
    def __init__(self, path: Path, here: Path, merged: list[str]) -> None:
        self.path = path
        self.warnings: list[str] = []
        self._name = uuid.uuid4().hex[:12]
        self._presence: int | None = None
        self._others = [
            self._folded(self._read(here / match))
            for pattern in merged
            for match in sorted(glob.glob(pattern, root_dir=here, recursive=True))
        ]
        contents = self._read(path)
        try:
            if not contents.history.runs and not contents.history.tests:
                require_kind(path, "a history of tests", OPENING, ADDED_LINE)
        except InputError as refusal:
            raise pytest.UsageError(str(refusal)) from None
        self.history = self._merged(self._folded(contents))

    def note_start(self, test: str) -> None:
        self._presence = self._presence or _presence.hold(self._marker(self.path, self._name))
        self._append([self._name, _clock.now(), test, DIED])

    def note_end(self, test: str, result: Result | None) -> None:
        self._append([self._name, _clock.now(), test, result])

    def save(self, build: Build) -> None:
        """Writes it whole or not at all, on top of what other shards have saved meanwhile."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self._locked():
            contents = self._read(self.path, without=self._name)
            going = [line for name, lines in contents.lines.items() if name not in contents.builds for line in lines]
            history = self._merged(self._folded(contents))
            if build.turns:
                history.add(build)
            draft = self.path.with_name(f"{self.path.name}.{self._name}.tmp")
            draft.write_text("\n".join([history.to_json(), *going]), encoding="utf-8")
            draft.replace(self.path)
        if self._presence is not None:
            os.close(self._presence)
        for name in self._name, *contents.builds:
            self._marker(self.path, name).unlink(missing_ok=True)

    @staticmethod
    def _marker(path: Path, name: str) -> Path:
        return path.with_name(f".allot-{name}.running")

    def _merged(self, history: History) -> History:
        for other in self._others:
            history.merge(History.from_json(other.to_json()))
        return history

    @staticmethod
    def _folded(contents: _Contents) -> History:
        for build in contents.builds.values():
            contents.history.add(build)
        return contents.history

    def _append(self, entry: list[object]) -> None:
        """The file is opened each time, since another shard may have replaced it. Saving reports any trouble."""
        try:
            descriptor = os.open(self.path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o666)
            try:
                os.write(descriptor, f"\n{json.dumps(entry)}".encode())
            finally:
                os.close(descriptor)
        except FileNotFoundError:
            with contextlib.suppress(OSError):
                self.path.parent.mkdir(parents=True)
                self._append(entry)
        except OSError:
            pass

    def _read(self, path: Path, without: str = "") -> _Contents:
        try:
            first, *later = path.read_text(encoding="utf-8-sig", errors="replace").split("\n[")
        except FileNotFoundError:
            return _Contents()
        except OSError as error:
            raise pytest.UsageError(f"{path}: {error.strerror}") from None
        contents = _Contents(self._history_in(first, path) if first.strip() or not later else History())
        for line in (f"[{rest}" for rest in later if not (without and rest.startswith(f'"{without}"'))):
            # The last line of a run that was killed may be cut short.
            with contextlib.suppress(ValueError, TypeError, IndexError):
                name, at, test, result = json.loads(line)
                build = contents.builds.setdefault(name, Build(float(at)))
                build.turns[name_of(test)] = Turn(result and (float(result[0]), bool(result[1])))
                contents.lines.setdefault(name, []).append(line)
        for name in contents.lines:
            if _presence.is_held(self._marker(path, name)):
                del contents.builds[name]
        return contents

    def _history_in(self, text: str, path: Path) -> History:
        try:
            return History.from_json(text)
        except pytest.UsageError as error:
            raise pytest.UsageError(f"{path}: {error}") from None
        except (ValueError, KeyError, TypeError, AttributeError):
            warning = f"{path} is empty or damaged, so every test counts as new"
            self.warnings += [] if warning in self.warnings else [warning]
            return History()

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        """A folder is made atomically on every system, network file systems included."""
        lock = self.path.with_name(f"{self.path.name}.lock")
        deadline = _clock.elapsed() + STALE_LOCK
        while _clock.elapsed() < deadline:
            with contextlib.suppress(FileExistsError):
                lock.mkdir()
                break
            sleep(BETWEEN_TRIES)
        try:
            yield
        finally:
            with contextlib.suppress(OSError):
                lock.rmdir()
