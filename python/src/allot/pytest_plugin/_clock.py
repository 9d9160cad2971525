"""Clocks that a suite cannot fake. freezegun replaces every module's own name for them, but does not look into tuples."""
import time

_REAL = (time.perf_counter, time.time)


def elapsed() -> float:
    return _REAL[0]()


def now() -> float:
    return _REAL[1]()
