import math
import pickle
import statistics
from concurrent.futures import ThreadPoolExecutor

import optuna
import pytest
from optuna.trial import TrialState

import allot
from allot.optuna import AllotPruner, best_trial, optimize


def curve(trial, steps=30, sign=1):
    level = trial.suggest_float("level", 0, 1)
    pace = trial.suggest_float("pace", 0.5, 1)
    for step in range(1, steps + 1):
        yield sign * (level + step**-pace)


def objective_of(train, first_step=0, stride=1):
    def objective(trial):
        for index, value in enumerate(train(trial)):
            trial.report(value, first_step + index * stride)
            if trial.should_prune():
                raise optuna.TrialPruned()
        return value
    return objective


def new_study(seed=0, **settings):
    return optuna.create_study(sampler=optuna.samplers.RandomSampler(seed), **settings)


def lengths(study):
    return [len(trial.intermediate_values) for trial in study.trials]


def unreliable(trial):
    """Trials of unequal length, of which some diverge and some fail."""
    for step, value in enumerate(curve(trial, steps=3 + trial.number % 7)):
        if trial.number % 5 == 1 and step == trial.number % 2:
            raise ArithmeticError("out of memory")
        yield math.nan if trial.number % 5 == 2 else value


def test_the_pruner_spends_the_total_and_beats_the_median_rule():
    def found(pruner, seed):
        study = new_study(seed, pruner=pruner)
        study.optimize(objective_of(curve), callbacks=[lambda study, _: sum(lengths(study)) >= 100 and study.stop()])
        return study

    ours = [found(AllotPruner(100), seed) for seed in range(20)]
    theirs = [found(optuna.pruners.MedianPruner(), seed) for seed in range(20)]
    assert {sum(lengths(study)) for study in ours} == {100}
    assert statistics.mean(best_trial(s)[1] for s in ours) < statistics.mean(best_trial(s)[1] for s in theirs)


@pytest.mark.parametrize("sign, first_step, stride", [(-1, 0, 1), (1000, 1, 1), (1, 50, 50)])
def test_pruning_is_the_same_whatever_the_direction_scale_and_numbering(sign, first_step, stride):
    usual = new_study(pruner=AllotPruner(100))
    usual.optimize(objective_of(curve))
    other = new_study(pruner=AllotPruner(100 * stride), direction="minimize" if sign > 0 else "maximize")
    other.optimize(objective_of(lambda trial: curve(trial, sign=sign), first_step, stride))
    assert lengths(other) == lengths(usual)
    assert best_trial(other)[0].number == best_trial(usual)[0].number


def test_the_pruner_copes_with_threads_failures_and_unequal_lengths():
    study = new_study(pruner=AllotPruner(150))
    study.optimize(objective_of(unreliable), n_jobs=4, catch=(ArithmeticError,))
    # A thread may be in the middle of a step, or about to start a trial, when the total is reached.
    assert 150 <= sum(lengths(study)) <= 150 + 2 * 4
    assert {TrialState.FAIL, TrialState.PRUNED} <= {trial.state for trial in study.trials}
    assert statistics.median(lengths(study)[2::5]) == 1


def test_a_warm_up_in_which_all_trials_are_alike_is_sat_out():
    study = new_study(pruner=AllotPruner(300))
    study.optimize(objective_of(lambda trial: [9.0] * 6 + list(curve(trial))))
    assert sum(length > 6 for length in lengths(study)) >= 10


def test_a_stored_or_pickled_study_counts_the_steps_that_it_has_had(tmp_path):
    storage = f"sqlite:///{tmp_path}/study.db"
    new_study(storage=storage, study_name="s", pruner=AllotPruner(60)).optimize(objective_of(curve), n_trials=2)
    study = pickle.loads(pickle.dumps(optuna.load_study(storage=storage, study_name="s", pruner=AllotPruner(60))))
    study.optimize(objective_of(curve))
    assert sum(lengths(study)) == 60


@pytest.mark.parametrize("n_jobs", [1, 3])
def test_the_loop_pauses_trials_and_completes_the_best(n_jobs):
    study = new_study(direction="maximize")
    optimize(study, lambda trial: curve(trial, sign=-1), total_steps=100, trial_steps=30, n_jobs=n_jobs)
    assert sum(lengths(study)) == 100
    assert len(study.trials) > 30 and max(lengths(study)) > 10
    assert study.best_value == best_trial(study)[1]
    assert {trial.state for trial in study.trials} == {TrialState.COMPLETE, TrialState.PRUNED}


def test_the_loop_goes_on_past_short_diverged_and_failing_trials():
    study = new_study()
    optimize(study, unreliable, total_steps=120, trial_steps=30, catch=(ArithmeticError,))
    failed = sum(trial.state == TrialState.FAIL for trial in study.trials)
    assert failed > 0 and sum(lengths(study)) + failed == 120
    assert math.isfinite(study.best_value)


def test_an_exception_that_is_not_caught_ends_every_trial():
    study = new_study()
    with pytest.raises(ArithmeticError):
        optimize(study, unreliable, total_steps=120, trial_steps=30)
    assert all(trial.state.is_finished() for trial in study.trials)


def test_an_earlier_study_of_another_scale_and_length_serves_as_history(tmp_path):
    earlier = new_study(storage=f"sqlite:///{tmp_path}/earlier.db", pruner=optuna.pruners.NopPruner())
    earlier.optimize(objective_of(lambda trial: curve(trial, steps=4, sign=500)), n_trials=12)
    study = new_study()
    optimize(study, curve, total_steps=80, trial_steps=30, history=tmp_path / "earlier.db")
    assert sum(lengths(study)) == 80 and max(lengths(study)) > 4
    with pytest.raises(allot.InputError, match="none.db"):
        optimize(new_study(), curve, total_steps=80, trial_steps=30, history=[tmp_path / "none.db"])


def crossing(trial):
    rate = trial.suggest_float("rate", 0.01, 1, log=True)
    for epoch in range(1, 51):
        yield rate + 1 / (1 + rate * epoch)


def test_where_curves_cross_both_ways_come_near_the_optimum():
    pruned = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1), pruner=AllotPruner(300))
    pruned.optimize(objective_of(crossing))
    paused = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
    optimize(paused, crossing, total_steps=300)
    assert max(pruned.best_value, paused.best_value) < 0.27
    assert sum(lengths(paused)) == 300


def test_the_loop_lets_the_sampler_learn_from_paused_trials():
    def levels(sampler):
        study = optuna.create_study(sampler=sampler)
        optimize(study, lambda trial: (30 * value for value in curve(trial)), total_steps=900, trial_steps=30)
        return statistics.mean(trial.params["level"] for trial in study.trials[10:])

    assert levels(optuna.samplers.TPESampler(seed=0)) < 0.35 < levels(optuna.samplers.RandomSampler(0))


def test_folds_are_compared_at_like_steps_and_only_whole_means_count():
    def folds(trial):
        level = trial.suggest_float("level", 0, 1)
        for fold in range(5):
            yield level + statistics.mean([0, 0.5, 0.3, 0.6, 0.4][:fold + 1])

    study = new_study(pruner=AllotPruner(150))
    study.optimize(objective_of(folds))
    assert len(study.trials) > 45
    assert best_trial(study)[1] == pytest.approx(0.36 + min(trial.params["level"] for trial in study.trials[:-1]))


def test_a_metric_that_is_undefined_at_first_is_waited_for():
    study = new_study(pruner=AllotPruner(300, trial_steps=33))
    study.optimize(objective_of(lambda trial: [math.nan] * 3 + list(curve(trial))))
    assert min(lengths(study)[:-1]) > 3 and math.isfinite(study.best_value)


def test_enqueued_trials_run_to_their_ends():
    pruned, paused = new_study(pruner=AllotPruner(200, trial_steps=30)), new_study()
    for study in pruned, paused:
        study.enqueue_trial({"level": 0, "pace": 1})
        study.enqueue_trial({"level": 1, "pace": 0.5})
    pruned.optimize(objective_of(curve))
    optimize(paused, curve, total_steps=200, trial_steps=30)
    assert lengths(pruned)[:2] == lengths(paused)[:2] == [30, 30]


def test_a_grid_is_tried_once_and_a_trial_can_stop_the_study():
    grid = optuna.create_study(sampler=optuna.samplers.GridSampler({"rate": [0.01, 0.1, 1]}))
    optimize(grid, crossing, total_steps=500, trial_steps=50)
    assert sorted(trial.params["rate"] for trial in grid.trials) == [0.01, 0.1, 1]

    def stopping(trial):
        if trial.number == 3:
            trial.study.stop()
        return curve(trial)

    stopped = new_study()
    optimize(stopped, stopping, total_steps=500, trial_steps=30, warmup_steps=4)
    assert len(stopped.trials) == 4 and min(lengths(stopped)) == 5
    assert all(trial.state.is_finished() for trial in grid.trials + stopped.trials)


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_the_total_holds_inside_a_patient_pruner_and_in_ask_and_tell():
    patient = new_study(pruner=optuna.pruners.PatientPruner(AllotPruner(100), patience=2))
    patient.optimize(objective_of(curve), n_trials=20)
    pruner = AllotPruner(100)
    asked = new_study(pruner=pruner)
    while pruner.steps_left(asked) > 0:
        trial = asked.ask()
        try:
            asked.tell(trial, objective_of(curve)(trial))
        except optuna.TrialPruned:
            asked.tell(trial, state=TrialState.PRUNED)
    assert sum(lengths(patient)) == sum(lengths(asked)) == 100


def test_a_returned_value_that_was_not_reported_is_what_counts():
    def objective(trial):
        objective_of(curve)(trial)
        return 2 - trial.params["level"]

    study = new_study(pruner=optuna.pruners.NopPruner())
    study.optimize(objective, n_trials=4)
    assert best_trial(study) == (study.best_trial, study.best_value)


@pytest.mark.parametrize("by_attribute", [False, True])
@pytest.mark.parametrize("races", [False, True])
def test_the_best_trial_meets_the_constraints(races, by_attribute):
    def train(trial):
        trial.set_user_attr("level", trial.suggest_float("level", 0, 1))
        return curve(trial)

    def constraints(trial):
        return [0.5 - (trial.user_attrs if by_attribute else trial.params)["level"]]

    sampler = optuna.samplers.TPESampler(seed=2, constraints_func=constraints)
    study = optuna.create_study(sampler=sampler, pruner=AllotPruner(300, 30))
    optimize(study, train, total_steps=300, trial_steps=30) if races else study.optimize(objective_of(train), 500)
    assert best_trial(study)[0].params["level"] >= 0.5
    assert any(trial.params["level"] >= 0.5 for trial in study.get_trials(states=[TrialState.COMPLETE]))


@pytest.mark.parametrize("changes", [False, True])
def test_constraints_in_attributes_prune_early_only_if_they_never_change(changes):
    def train(trial):
        for step in range(30):
            # Odd trials are forbidden throughout, or else only at first.
            trial.set_user_attr("excess", trial.number % 2 if step == 0 or not changes else 0)
            yield 1 / (1 + step) - trial.number

    sampler = optuna.samplers.TPESampler(seed=2, constraints_func=lambda trial: [trial.user_attrs["excess"]])
    study = optuna.create_study(sampler=sampler, pruner=AllotPruner(300, 30))
    study.optimize(objective_of(train), 6)
    assert (max(lengths(study)[3::2]) > 1) == changes


def test_a_second_race_counts_the_steps_of_the_first():
    study = new_study()
    for total in 100, 150:
        optimize(study, curve, total_steps=total, trial_steps=30)
    assert 140 <= sum(lengths(study)) <= 150


@pytest.mark.parametrize("trial_steps", [30, None])
def test_steps_may_begin_at_a_checkpoint_and_come_from_another_thread(trial_steps):
    study = new_study(pruner=AllotPruner(300, trial_steps))
    with ThreadPoolExecutor(1) as pool:
        study.optimize(lambda trial: pool.submit(objective_of(curve, first_step=100), trial).result(), n_trials=500)
    assert 295 <= sum(lengths(study)) <= 302
