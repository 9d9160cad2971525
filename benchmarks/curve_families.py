"""Families of learning curves, as training functions. Each yields a validation loss for each of STEPS steps.

A family takes `suggest(name, low, high)`, which gives a setting on a log scale, so that a sampler or plain chance can
choose. They differ in how far early ranks predict late ones, and in their noise.
"""
import functools
import math
import random
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from sklearn import datasets, metrics, model_selection, neural_network, preprocessing

# As in the TaskSet curves, so that the same budgets mean the same.
STEPS = 50

Suggest = Callable[[str, float, float], float]
Family = Callable[[Suggest], Iterator[float]]


@functools.cache
def split(name: str) -> list[Any]:
    features, labels = getattr(datasets, f"load_{name}")(return_X_y=True)
    parts = model_selection.train_test_split(preprocessing.scale(features), labels, test_size=0.4, random_state=0)
    return list(parts)


def network(name: str, suggest: Suggest) -> Iterator[float]:
    train, held_out, train_labels, held_out_labels = split(name)
    model = neural_network.MLPClassifier(
        hidden_layer_sizes=[round(suggest("width", 4, 64))],
        learning_rate_init=suggest("rate", 3e-5, 1),
        alpha=suggest("decay", 1e-6, 10),
        batch_size=round(suggest("batch", 32, 100)),
        random_state=0,
    )
    warnings.simplefilter("ignore")
    for _ in range(STEPS):
        model.partial_fit(train, train_labels, classes=sorted(set(train_labels)))
        yield metrics.log_loss(held_out_labels, model.predict_proba(held_out))


def boosting(name: str, suggest: Suggest) -> Iterator[float]:
    import lightgbm

    train, held_out, train_labels, held_out_labels = split(name)
    settings = {
        "objective": "regression" if name == "diabetes" else "binary",
        "learning_rate": suggest("rate", 0.005, 1),
        "num_leaves": round(suggest("leaves", 2, 64)),
        "min_data_in_leaf": round(suggest("leaf", 2, 80)),
        "feature_fraction": suggest("features", 0.15, 1),
        "lambda_l2": suggest("decay", 1e-3, 30),
        "num_threads": 1,
        "verbose": -1,
    }
    if name != "diabetes":
        train_labels, held_out_labels = train_labels % 2, held_out_labels % 2
    data = lightgbm.Dataset(train, train_labels, params=settings)
    model = lightgbm.Booster(settings, data)
    model.add_valid(lightgbm.Dataset(held_out, held_out_labels, reference=data, params=settings), "held out")
    for _ in range(STEPS):
        model.update()
        model.update()
        yield model.eval_valid()[0][2]


def manual(suggest: Suggest) -> Iterator[float]:
    """The objective of docs/tuning.md. The rate that leads after one step ends worse."""
    rate = suggest("rate", 0.01, 1)
    for step in range(1, STEPS + 1):
        yield rate + 1 / (1 + rate * step)


def schedule(warm_up: int, noise: float, drop: float, suggest: Suggest) -> Iterator[float]:
    """Nothing is learned during the warm-up. A high rate learns fast but hovers, until it drops late in the run."""
    rate, size = suggest("rate", 0.01, 3), suggest("size", 1, 30)
    luck = random.Random(rate + size)
    for step in range(1, STEPS + 1):
        learned = 1 - math.exp(-rate * max(0, step - warm_up) / math.sqrt(size))
        hovering = 0.2 * rate * (drop if step > 0.7 * STEPS else 1)
        yield 1 - learned * (0.8 - 0.5 / size - hovering) + luck.gauss(0, noise)


FAMILIES: dict[str, Family] = {
    "network-digits": functools.partial(network, "digits"),
    "network-cancer": functools.partial(network, "breast_cancer"),
    "network-wine": functools.partial(network, "wine"),
    "boosting-digits": functools.partial(boosting, "digits"),
    "boosting-diabetes": functools.partial(boosting, "diabetes"),
    "formula-manual": manual,
    "formula-noisy": functools.partial(schedule, 0, 0.04, 1),
    "formula-warm-up": functools.partial(schedule, 5, 0.005, 1),
    "formula-late-drop": functools.partial(schedule, 0, 0.005, 0.3),
}
