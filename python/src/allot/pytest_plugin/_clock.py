"""Clocks that a suite cannot fake. freezegun replaces every module's names for them, but not those in tuples."""
import time

_REAL = (time.perf_counter, time.time)


def elapsed() -> float:
    return _REAL[0]()


def now() -> float:
    return _REAL[1]()
