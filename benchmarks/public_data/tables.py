"""Writes the tables that backtests read."""
import csv
import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path

Row = Sequence[object]


def write(path: Path, header: str, rows: Iterable[Row]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])


def write_halves(folder: Path, header: str, rows: Sequence[Row], halves: Sequence[str] = ("history", "actual")) -> None:
    """A hash of the job's name decides its half, so that no job is in both."""
    for parity, half in enumerate(halves):
        own = (row for row in rows if hashlib.sha256(str(row[0]).encode()).digest()[0] % 2 == parity)
        write(folder / f"{half}.csv", header, own)


def status(passed: object) -> str:
    return "ok" if passed else "failed"
