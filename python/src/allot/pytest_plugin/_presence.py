"""A file that a run holds while it lives. The system lets go of it however the run ends."""
import os
import sys
from pathlib import Path

if sys.platform != "win32":
    import fcntl


def hold(path: Path) -> int | None:
    """The descriptor to close at the end. None where it cannot be held, and the run then passes for dead."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        if sys.platform != "win32":
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        return descriptor
    except OSError:
        return None


def is_held(path: Path) -> bool:
    try:
        if sys.platform == "win32":
            path.unlink()
        else:
            with open(path, "rb") as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, PermissionError if sys.platform == "win32" else BlockingIOError)
    return False
