"""Inputs that are held in memory, written as files that the tool reads."""
import csv
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Protocol

from ._campaign import PathLike


class Frame(Protocol):
    """A pandas DataFrame, without a dependency on pandas."""

    def to_dict(self, orient: Any) -> Any: ...


Table = PathLike | Iterable[Mapping[str, Any]] | Iterable[str] | Frame


def as_file(given: Table | Mapping[str, Any], stem: Path) -> PathLike:
    """A path as it is; a model's dictionary as JSON; rows, bare job names or a DataFrame as CSV."""
    if isinstance(given, (str, os.PathLike)):
        return given
    if isinstance(given, Mapping):
        stem.with_suffix(".json").write_text(json.dumps(dict(given)), encoding="utf-8")
        return stem.with_suffix(".json")
    rows = _rows(given)
    columns = list(dict.fromkeys(column for row in rows for column in row))
    with open(stem.with_suffix(".csv"), "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(columns or ["job", "duration", "status"])
        writer.writerows([_plain(row.get(column)) for column in columns] for row in rows)
    return stem.with_suffix(".csv")


def jobs_file(given: Table, stem: Path) -> PathLike:
    """JSON keeps every name exactly as it is. A dictionary's keys are names, and so are the values of a Series."""
    if isinstance(given, (str, os.PathLike)):
        return given
    rows = [{key: _plain(value) for key, value in row.items()} for row in _rows(given)]
    stem.with_suffix(".json").write_text(json.dumps(rows), encoding="utf-8")
    return stem.with_suffix(".json")


def _rows(given: Any) -> list[Mapping[str, Any]]:
    # A DataFrame's index is a column, as in its CSV, unless it only numbers the rows.
    if hasattr(given, "columns") and hasattr(given, "index"):
        if any(name is not None and name not in given.columns for name in given.index.names):
            given = given.reset_index()
        elif given.index.names == [None] and given.index.dtype.kind == "O" and "job" not in given.columns:
            given = given.rename_axis("job").reset_index()
    records = given.to_dict(orient="records") if hasattr(given, "columns") or not isinstance(given, Iterable) else given
    return [row if isinstance(row, Mapping) else {"job": str(row)} for row in records]


def _plain(value: object) -> object:
    return None if _is_missing(value) else value if isinstance(value, float) else str(value)


def _is_missing(value: object) -> bool:
    """A DataFrame has three ways to say that a cell is empty."""
    return value is None or type(value).__name__ in ("NaTType", "NAType") or value != value
