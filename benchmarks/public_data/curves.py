"""Learning curves."""
import json
from pathlib import Path

from .tables import write


def taskset(folder: Path, task: Path) -> None:
    """Validation losses after each step. Configurations go to the halves in turn."""
    trials = list(enumerate(json.loads(task.read_bytes())))
    for parity, half in enumerate(["history", "actual"]):
        # The first loss is that before any training.
        rows = [(f"t{number}", step, loss)
                for number, trial in trials[parity::2] for step, loss in enumerate(trial["valid"]["loss"][1:], 1)]
        write(folder / "curves" / task.stem / f"{half}.csv", "trial,step,value", rows)
