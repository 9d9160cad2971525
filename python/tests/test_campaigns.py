import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import allot
from allot import _tool

SURE_JOBS = {
    "budget": 5,
    "jobs": [{"name": "é \"a\"", "count": 4, "outcomes": [{"duration": 2, "reward": 3, "probability": 1}]}],
}


def test_a_plan_is_followed_to_its_value():
    plan = allot.plan(SURE_JOBS)
    assert (plan.value, plan.bound) == pytest.approx((6, 6))
    with plan.start() as campaign:
        names = []
        for decision in campaign:
            names.append(decision.name)
            campaign.tell(decision, duration=2)
        assert (names, campaign.reward, campaign.remaining) == (['é "a"'] * 2, 6, 1)
        assert campaign.ask().action == "done"


def test_a_journal_resumes_after_the_process_has_died(tmp_path):
    allot.plan(SURE_JOBS).save(tmp_path / "plan.json")
    plan = allot.Plan.load(tmp_path / "plan.json")
    campaign = plan.start(tmp_path / "journal")
    campaign.tell(campaign.ask(), duration=2)
    pending = campaign.ask()
    _tool.shared()._process.kill()
    with pytest.raises(allot.AllotError, match="has ended"):
        campaign.ask()
    campaign._tool._process.wait()
    with plan.start(tmp_path / "journal") as resumed:
        assert (resumed.reward, resumed.ask().id) == (3, pending.id)
    assert allot.command("status", tmp_path / "journal")["ok"] == 1


def test_errors_are_exceptions_and_change_nothing(tmp_path):
    with pytest.raises(allot.InputError, match="missing.csv"):
        allot.plan(tmp_path / "missing.csv", budget="1h")
    with pytest.raises(allot.InputError, match="--budget"):
        allot.plan(SURE_JOBS, bugdet=3)
    with allot.plan(SURE_JOBS).start() as campaign:
        decision = campaign.ask()
        with pytest.raises(allot.InputError, match="never given out"):
            campaign.tell(99)
        with pytest.raises(allot.InputError, match="duration"):
            campaign.tell(decision, duration=float("nan"))
        with pytest.raises(allot.InputError, match="no result yet"):
            list(campaign)
        assert campaign.ask() == decision
    with pytest.raises(allot.InputError, match="no campaign"):
        campaign.ask()


def test_paths_follow_the_working_directory_and_keywords_are_flags(example, monkeypatch):
    history = example("solver-history")
    monkeypatch.chdir(history.parent)
    history.rename("-odd name.csv")
    answer = allot.command("plan", "-odd name.csv", budget="2s", no_learn=True, workers=None, seed=-1)
    assert answer["budget"] == 2 and "learns" not in answer


def test_threads_share_one_process():
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda budget: allot.plan(SURE_JOBS, budget=budget).value, [2, 4, 6, 8]))
    assert values == pytest.approx([3, 6, 9, 12])


@pytest.mark.parametrize("named", ["", "/no/such/allot"])
def test_a_missing_tool_says_how_to_install_it(tmp_path, named):
    environment = {**os.environ, "PATH": str(tmp_path), "HOME": str(tmp_path), "ALLOT_TOOL": named}
    program = "import allot, pathlib; allot._locate.BUNDLED = pathlib.Path('none', 'allot'); allot.plan({})"
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True)
    assert b"ToolNotFound" in done.stderr and b"install.sh" in done.stderr
