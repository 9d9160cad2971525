"""Trains small networks with random settings and writes their learning curves, as tasks for the tuning benchmarks.

Usage: record_curves.py FOLDER. It needs scikit-learn, whose bundled data sets it uses, and takes a few minutes.
"""
import csv
import math
import random
import sys
import warnings
from pathlib import Path
from typing import Any, Iterator

from sklearn import datasets, metrics, model_selection, neural_network, preprocessing

# As in the TaskSet curves, so that the same budgets mean the same.
EPOCHS = 50
TRIALS_IN_A_HALF = 200


def curve(data: list[Any], draw: random.Random) -> Iterator[float]:
    train, held_out, train_labels, held_out_labels = data
    classes = sorted(set(train_labels))
    network = neural_network.MLPClassifier(
        hidden_layer_sizes=[round(2 ** draw.uniform(2, 6))] * draw.randint(1, 2),
        solver=draw.choice(["sgd", "adam"]),
        learning_rate_init=10 ** draw.uniform(-4.5, 0),
        alpha=10 ** draw.uniform(-6, 1),
        batch_size=round(2 ** draw.uniform(5, 8)),
        random_state=draw.randrange(2**31),
    )
    for _ in range(EPOCHS):
        try:
            network.partial_fit(train, train_labels, classes=classes)
            yield metrics.log_loss(held_out_labels, network.predict_proba(held_out))
        except ValueError:
            yield math.nan
            return


def record(folder: Path, features: Any, labels: Any) -> None:
    data = model_selection.train_test_split(preprocessing.scale(features), labels, test_size=0.4, random_state=0)
    draw = random.Random(folder.name)
    folder.mkdir(parents=True, exist_ok=True)
    for half in "history", "actual":
        with open(folder / f"{half}.csv", "w", newline="") as file:
            table = csv.writer(file)
            table.writerow(["trial", "step", "value"])
            for trial in range(TRIALS_IN_A_HALF):
                table.writerows((trial, step, f"{loss:.6g}") for step, loss in enumerate(curve(data, draw), 1))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    root = Path(sys.argv[1])
    record(root / "digits", *datasets.load_digits(return_X_y=True))
    record(root / "cancer", *datasets.load_breast_cancer(return_X_y=True))
    record(root / "wine", *datasets.load_wine(return_X_y=True))
