"""What earlier runs showed, in one JSON file."""
import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

import pytest

VERSION = 1

# Older results count for next to nothing in a fit, and would only make the file grow.
RESULTS_KEPT = 30

# A test that has not run for this many runs is taken to be gone. If it comes back, it is new.
RUNS_TO_FORGET = 1000


@dataclass
class Record:
    """One test: the number of the run that last had it, and its latest results, oldest first."""

    last_run: int
    results: list[tuple[float, bool]] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return self.results[-1][0]

    @property
    def failed_last(self) -> bool:
        return self.results[-1][1]


@dataclass
class History:
    runs: int = 0
    tests: dict[str, Record] = field(default_factory=dict)
    # The seconds that each fixture shared by several tests took to set up.
    fixtures: dict[str, float] = field(default_factory=dict)

    @staticmethod
    def load(path: Path) -> "History":
        try:
            stored = json.loads(path.read_bytes())
            if stored["version"] != VERSION:
                raise pytest.UsageError(f"{path}: this history is from a newer release; upgrade allot")
            tests = {name: _record(test["last_run"], test["results"]) for name, test in stored["tests"].items()}
            return History(int(stored["runs"]), tests, {name: float(cost) for name, cost in stored["fixtures"].items()})
        except FileNotFoundError:
            return History()
        except OSError as error:
            raise pytest.UsageError(f"{path}: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise pytest.UsageError(f"{path}: not a history of tests ({error!r}); delete it to begin afresh") from None

    def add_run(self, results: dict[str, tuple[float, bool]], fixtures: dict[str, float]) -> None:
        self.runs += 1
        for name, result in results.items():
            earlier = self.tests[name].results if name in self.tests else []
            self.tests[name] = Record(self.runs, [*earlier, result][-RESULTS_KEPT:])
        self.tests = {name: test for name, test in self.tests.items() if self.runs - test.last_run < RUNS_TO_FORGET}
        self.fixtures.update(fixtures)

    def save(self, path: Path) -> None:
        """Writes it whole or not at all."""
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f"{path.name}.{os.getpid()}.tmp")
        draft.write_text(json.dumps({"version": VERSION, **asdict(self)}), encoding="utf-8")
        draft.replace(path)


def _record(last_run: int, results: list[tuple[float, bool]]) -> Record:
    if not results:
        raise ValueError("a test has no results")
    return Record(int(last_run), [(float(seconds), bool(failed)) for seconds, failed in results])
