"""What a function gives back is read strictly, and is not lost."""
import asyncio
import dataclasses
import datetime
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import pytest

import allot

TASKS = [f"task-{number}" for number in range(8)]


@dataclasses.dataclass
class Outcome:
    passed: bool
    spent: float


def cold(jobs=TASKS, **flags):
    return allot.plan(jobs=jobs, **{"budget": "$20", "cost": 0.1, **flags})


def test_answers_are_kept_through_a_resume_and_can_be_loaded(tmp_path):
    def work(attempt):
        passed = attempt.number == 2 and attempt.job != TASKS[0]
        return allot.Result(passed, 0.1, output={"try": attempt.number, "text": "é\ud800"})

    first = allot.run(cold(tries=2, budget="$0.6"), work, journal=tmp_path / "j")
    summary = allot.run(cold(tries=2), work, journal=tmp_path / "j")
    assert summary.outputs == {job: {"try": 2, "text": "é\ud800"} for job in TASKS}
    assert (summary.open, sorted(summary.solved)) == ((TASKS[0],), TASKS[1:])
    assert (first.attempts + summary.attempts, first.spent + summary.spent) == (16, pytest.approx(summary.total_spent))
    loaded = allot.load(tmp_path / "j")
    assert (loaded.records, loaded.open, loaded.stop_reason) == (summary.records, summary.open, "finished")


def test_a_frame_has_a_row_for_each_attempt():
    pytest.importorskip("pandas")
    frame = allot.run(cold(cost={"small": 0.1}), lambda attempt: allot.Result(True, 0.1, output=7)).to_frame()
    assert list(frame)[:8] == ["job", "method", "try", "limit", "spent", "seconds", "status", "output"]
    assert frame[["method", "try", "spent", "status", "output"]].values.tolist() == [["small", 1, 0.1, "ok", 7]] * 8


def test_a_result_is_still_a_triple_and_crosses_to_other_processes():
    result = pickle.loads(pickle.dumps(allot.Result(True, 1, output="x")))._replace(spent=2)
    assert (result, result.output) == ((True, 2, False), "x")


@pytest.mark.parametrize(
    "returned, status",
    [
        (1, "ok"), (0.0, "failed"), (None, "failed"), ([False, 0.1], "failed"), ({"passed": False}, "failed"),
        ({"status": "timeout", "spent": 0.1}, "timeout"), (subprocess.CompletedProcess([], 1), "failed"),
        ((subprocess.CompletedProcess([], 0), 0.1), "ok"), (Outcome(False, 0.1), "failed"), ([False, None], "failed"),
        ({"status": "error"}, "failed"), ((True, float("nan")), "ok"), ((False, 0.1, "an answer"), "failed"),
    ],
)
def test_returns_mean_what_they_seem_to(returned, status):
    assert [record.status for record in allot.run(cold(["a"]), lambda attempt: returned).records] == [status]


@pytest.mark.parametrize(
    "returned",
    ["yes", 0.05, ("no", 0.1), {"answer": 4}, object(), [], ValueError(), allot.Result(False, 0.1, reward=0.5)],
)
def test_returns_that_could_be_taken_two_ways_are_refused(returned):
    with pytest.raises(allot.InputError) as refusal:
        allot.run(cold(), lambda attempt: returned, on_error="fail")
    assert (refusal.value.summary.attempts, len(refusal.value.summary.open)) == (1, 8)


@pytest.mark.parametrize(
    "flags, returned, warnings",
    [
        ({}, (True, -1), ["spent cannot be '-1"]),
        ({"cost": {"big": 0.1}, "max_per_job": 0.2}, (True, 1), ["with big spent $1,", "attempts with big spent more"]),
    ],
)
def test_a_warning_is_given_once(flags, returned, warnings, caplog):
    allot.run(cold(**flags), lambda attempt: returned)
    assert len(caplog.messages) == len(warnings) and all(map(str.__contains__, caplog.messages, warnings))


def test_an_exception_can_count_as_its_tasks_failure():
    heard = []
    summary = allot.run(cold(), lambda attempt: (1 / (attempt.job != TASKS[2]), 0.1), on_error="fail",
                        on_result=heard.append)
    assert (summary.open, tuple(heard)) == ((TASKS[2],), summary.records)
    assert {record.error for record in heard if record.error} == {"ZeroDivisionError: division by zero"}


def test_names_come_back_as_they_were_given():
    names = dict.fromkeys(["job", " a ", "'=b", "c,\n\"d", "1.0", "null"], "a prompt")
    assert sorted(allot.run(cold(names), lambda attempt: True).passed) == sorted(names)


@pytest.mark.parametrize("has_tqdm", [False, True])
def test_progress_shows_passes_and_money(has_tqdm, capsys, monkeypatch):
    pytest.importorskip("tqdm") if has_tqdm else monkeypatch.setitem(sys.modules, "tqdm", None)
    allot.run(cold(), lambda attempt: (True, 0.1), progress=True)
    assert "8 passed in 8 attempts, $0.80 of $20" in capsys.readouterr().err


@pytest.mark.parametrize("in_event_loop", [False, True])
def test_ctrl_c_keeps_what_was_running(in_event_loop):
    together = threading.Barrier(2, action=lambda: os.kill(os.getpid(), signal.SIGINT))

    def work(attempt):
        together.wait(30)
        time.sleep(0.5)
        return True, 0.1

    async def cell():
        allot.run(cold(workers=2), work)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    loop = asyncio.new_event_loop()
    with pytest.raises(KeyboardInterrupt) as interruption:
        loop.run_until_complete(cell()) if in_event_loop else allot.run(cold(workers=2), work)
    loop.close()
    signal.signal(signal.SIGINT, previous)
    summary = interruption.value.summary
    assert (summary.stop_reason, summary.reward, summary.spent) == ("interrupted", 2, pytest.approx(0.2))


def test_a_deadline_keeps_what_could_not_be_stopped():
    summary = allot.run(cold(workers=2), lambda attempt: (time.sleep(1.5) is None, 0.1), deadline=1)
    assert (summary.stop_reason, summary.reward, summary.spent) == ("deadline", 2, pytest.approx(0.2))


def test_a_future_that_is_cancelled_comes_back_for_nothing():
    class Flaky(ThreadPoolExecutor):
        first = [Future()]

        def submit(self, *call):
            return self.first.pop() if self.first and self.first[0].cancel() else super().submit(*call)

    with Flaky(1) as executor:
        summary = allot.run(cold(), lambda attempt: (True, 0.1), executor=executor)
    assert (summary.reward, summary.spent) == (8, pytest.approx(0.8))


def test_a_journal_is_a_history_with_its_methods(tmp_path):
    def work(attempt):
        return attempt.method == "large", 0.1

    allot.run(cold(cost={"small": 0.1, "large": 0.1}), work, journal=tmp_path / "j")
    assert allot.run(allot.plan(tmp_path / "j", jobs=["new"], budget="$1"), work).passed == ("new",)


def test_a_refused_return_keeps_its_answer_and_its_cost():
    with pytest.raises(allot.InputError, match="allot.Result") as refusal:
        allot.run(cold(), lambda attempt: ("the answer", 0.07))
    assert (refusal.value.summary.outputs, refusal.value.summary.spent) == ({TASKS[0]: "the answer"}, 0.07)


def test_money_under_a_bare_budget_ends_the_run():
    with pytest.raises(allot.InputError, match="no unit") as refusal:
        allot.run(cold(budget=20), lambda attempt: (True, 0.5))
    assert refusal.value.summary.attempts == 1


def test_only_the_odd_parts_of_an_answer_become_text():
    answer = {"at": datetime.date(2020, 1, 2), (1, 2): [{3}], "n": 4}
    summary = allot.run(cold(["a"]), lambda attempt: allot.Result(True, 0.1, output=answer))
    assert pickle.loads(pickle.dumps(summary)).outputs == {"a": {"at": "2020-01-02", "(1, 2)": [[3]], "n": 4}}


def test_an_exit_in_a_callback_keeps_what_was_running(tmp_path):
    def work(attempt):
        time.sleep(0.5 * (attempt.job != TASKS[0]))
        return allot.Result(True, 0.1, output=1)

    with pytest.raises(SystemExit):
        allot.run(cold(workers=2), work, journal=tmp_path / "j", on_result=lambda record: sys.exit())
    assert len(allot.load(tmp_path / "j").outputs) >= 2


@pytest.mark.parametrize("has_journal", [False, True])
def test_answers_outlive_the_tool(has_journal, tmp_path):
    returned = []

    def work(attempt):
        if len(returned) == 3:
            allot._tool.shared()._process.kill()
            time.sleep(0.5)
        returned.append(attempt.job)
        return allot.Result(True, 0.1, output=attempt.job)

    with pytest.raises(allot.AllotError, match="has ended") as death:
        allot.run(cold(), work, journal=tmp_path / "j" if has_journal else None)
    summary = allot.load(tmp_path / "j") if has_journal else death.value.summary
    assert (len(returned), summary.outputs) == (4, {job: job for job in returned})


def test_a_plan_is_not_saved_over_another_file(tmp_path):
    plan, path = cold(), tmp_path / "file"
    plan.save(path)
    plan.save(path)
    path.write_text("import allot")
    with pytest.raises(allot.InputError, match="left as it is"):
        plan.save(path)


def test_the_answers_that_an_earlier_release_kept_are_read(tmp_path):
    root = Path(os.environ.get("ALLOT_REPOSITORY") or Path(__file__).parents[2])
    journal = shutil.copy(root / "tests/Allot.Tests/Fixtures/releases/1.3.0/answers.journal", tmp_path)
    assert allot.load(journal).outputs == {"a": {"text": "é a"}, "b": {"text": "é b"}}
