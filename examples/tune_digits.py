"""Tunes a small network on scikit-learn's digits with 150 epochs in all: by pruning, and by pausing and resuming."""
from collections.abc import Iterator

import optuna
from sklearn import datasets, metrics, model_selection, neural_network

from allot.optuna import AllotPruner, best_trial, optimize

TOTAL_EPOCHS = 150
TRIAL_EPOCHS = 30

images, labels = datasets.load_digits(return_X_y=True)
x, x_held_out, y, y_held_out = model_selection.train_test_split(images / 16, labels, random_state=0)


def train(trial: optuna.Trial) -> Iterator[float]:
    network = neural_network.MLPClassifier(
        hidden_layer_sizes=[trial.suggest_int("width", 8, 128, log=True)],
        learning_rate_init=trial.suggest_float("rate", 1e-5, 1, log=True),
        alpha=trial.suggest_float("decay", 1e-6, 10, log=True),
        random_state=0,
    )
    for _ in range(TRIAL_EPOCHS):
        network.partial_fit(x, y, classes=range(10))
        yield metrics.log_loss(y_held_out, network.predict_proba(x_held_out))


def objective(trial: optuna.Trial) -> float:
    for epoch, loss in enumerate(train(trial)):
        trial.report(loss, epoch)
        if trial.should_prune():
            raise optuna.TrialPruned()
    return loss


def show(way: str, study: optuna.Study) -> None:
    trial, loss = best_trial(study)
    print(f"{way}: {len(study.trials)} trials, best loss {loss:.3f} with {trial.params}")


optuna.logging.set_verbosity(optuna.logging.WARNING)

pruned = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0), pruner=AllotPruner(TOTAL_EPOCHS))
pruned.optimize(objective)
show("pruning", pruned)

paused = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=0))
optimize(paused, train, total_steps=TOTAL_EPOCHS, trial_steps=TRIAL_EPOCHS)
show("pausing", paused)
