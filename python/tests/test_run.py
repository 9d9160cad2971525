import asyncio
import random
import threading
from concurrent.futures import ProcessPoolExecutor

import pytest

import allot

TASKS = [f"task-{number}" for number in range(24)]


def cold(**flags):
    return allot.plan(jobs=TASKS, **{"budget": "$20", "cost": 0.1, "tries": 3, "workers": 4, **flags})


def second_time_lucky(attempt):
    return attempt.number == 2, 0.1


def assert_all_passed_on_their_second_try(summary):
    assert sorted(summary.passed) == sorted(TASKS)
    assert (summary.reward, summary.attempts, summary.spent) == (24, 48, pytest.approx(4.8))


def test_a_plain_function_runs_on_as_many_threads_as_there_are_workers():
    together = threading.Barrier(4, timeout=30)
    first = iter(range(4))

    def work(attempt):
        if next(first, None) is not None:
            together.wait()
        return second_time_lucky(attempt)

    assert_all_passed_on_their_second_try(allot.run(cold(), work))


def test_an_async_function_runs_on_the_callers_loop():
    async def work(attempt):
        await asyncio.sleep(0.001)
        return second_time_lucky(attempt)

    assert_all_passed_on_their_second_try(asyncio.run(allot.run_async(cold(), work)))


def test_any_executor_will_do():
    with ProcessPoolExecutor(2) as pool:
        assert_all_passed_on_their_second_try(allot.run(cold(), second_time_lucky, executor=pool))


def test_a_dask_cluster_will_do():
    distributed = pytest.importorskip("distributed")
    local = dict(n_workers=2, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with distributed.LocalCluster(**local) as cluster, distributed.Client(cluster) as client:
        summary = allot.run(cold(), lambda attempt: (attempt.number == 2, 0.1), executor=client.get_executor())
    assert_all_passed_on_their_second_try(summary)


def test_a_retry_is_charged_and_uses_up_no_try():
    limited = iter([True])

    def work(attempt):
        if next(limited, False):
            raise allot.Retry(spent=0.03)
        return True, 0.1

    summary = allot.run(cold(tries=1), work)
    assert (summary.reward, summary.spent) == (24, pytest.approx(2.43))


def test_an_outage_that_does_not_end_is_an_error_and_the_journal_resumes(tmp_path):
    def down(attempt):
        raise allot.Retry()

    plan = cold()
    with pytest.raises(allot.AllotError, match="asked for a retry"):
        allot.run(plan, down, journal=tmp_path / "journal", max_outage=0.1)
    assert_all_passed_on_their_second_try(allot.run(plan, second_time_lucky, journal=tmp_path / "journal"))


def test_a_hung_attempt_is_ended_and_a_deadline_ends_the_run():
    async def work(attempt):
        await asyncio.sleep(3600 if attempt.job == TASKS[0] else 0)
        return True, 0.1

    assert allot.run(cold(tries=1), work, timeout=0.5).reward == 23
    assert allot.run(cold(tries=1), work, deadline=1).stop_reason == "deadline"


def test_an_exception_is_raised_again_once_the_running_attempts_are_in(tmp_path):
    done = []

    def work(attempt):
        if len(done) == 6:
            done.append(None)
            raise KeyError("mine")
        done.append(attempt.job)
        return True, 0.1

    plan = cold()
    with pytest.raises(KeyError, match="mine"):
        allot.run(plan, work, journal=tmp_path / "journal")
    assert allot.run(plan, work, journal=tmp_path / "journal").reward == 24
    assert sorted(filter(None, done)) == sorted(TASKS)


def test_a_history_may_be_rows_or_a_data_frame():
    pandas = pytest.importorskip("pandas")
    draw = random.Random(1)
    rows = [
        {"job": task, "agent": agent, "cost": cost * draw.uniform(0.5, 1.5), "passed": draw.random() < chance}
        for task in TASKS
        for agent, cost, chance in (("small", 0.05, 0.4), ("large", 1.234, 0.8))
    ]
    plans = [allot.plan(history, methods="agent", budget="$5") for history in (rows, pandas.DataFrame(rows))]
    low, high = plans[0].range
    assert 0 < low < plans[0].value == plans[1].value < high <= 24


def test_jobs_can_be_added_while_attempts_run_and_survive_in_the_journal(tmp_path):
    plan = cold(tries=1)
    with plan.start(tmp_path / "journal") as campaign:
        def work(attempt):
            if attempt.job == TASKS[3]:
                campaign.add(["follow-up", {"job": "copies", "count": 2}])
            return True, 0.1

        assert sorted(allot.run(campaign, work).passed) == sorted([*TASKS, "follow-up", "copies", "copies"])
    assert allot.run(plan, work, journal=tmp_path / "journal").attempts == 0
    longer = allot.plan(jobs=[*TASKS, "new"], budget="$20", cost=0.1, workers=4)
    assert allot.run(longer, work, journal=tmp_path / "journal").passed == ("new",)
