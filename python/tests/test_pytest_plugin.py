"""Real pytest on small projects. Durations are written into the history, so that no test here depends on a clock."""
import json
import random
import xml.etree.ElementTree as xml

import pytest

from allot.pytest_plugin._room import Room

LOGGING = """
def pytest_runtest_call(item):
    with open("ran.txt", "a", encoding="utf-8") as log:
        print(item.nodeid, file=log)
"""


class Project:
    def __init__(self, pytester):
        self.pytester = pytester
        self.history = pytester.path / ".allot-history.json"
        pytester.makeconftest(LOGGING)

    def build(self, budget, *arguments):
        """Runs pytest, and returns the ids of the tests that ran, in order."""
        log = self.pytester.path / "ran.txt"
        log.write_text("")
        self.result = self.pytester.runpytest("--allot-budget", budget, *arguments)
        return log.read_text(encoding="utf-8").splitlines()

    def build_apart(self, budget, *arguments):
        """The same in a process of its own, which may die or start workers."""
        log = self.pytester.path / "ran.txt"
        log.write_text("")
        self.result = self.pytester.runpytest_subprocess("--allot-budget", budget, *arguments)
        return log.read_text(encoding="utf-8").splitlines()

    def junit(self):
        """The message of each test in report.xml that did not pass, by its name and kind."""
        cases = xml.parse(self.pytester.path / "report.xml").iter("testcase")
        return {(case.get("name"), child.tag): child.get("message") for case in cases for child in case}

    def pretend(self, seconds, fixture_seconds=0):
        stored = json.loads(self.history.read_text())
        for name, test in stored["tests"].items():
            test["results"] = [[seconds(name), failed] for _, failed in test["results"]]
        stored["fixtures"] = dict.fromkeys(stored["fixtures"], fixture_seconds)
        self.history.write_text(json.dumps(stored))


@pytest.fixture
def project(pytester):
    return Project(pytester)


def test_the_second_build_runs_failures_and_new_tests_and_names_the_rest(project):
    project.pytester.makepyfile(test_a="""
        import pytest

        @pytest.mark.parametrize("text", ["a b", "it's", 'say "x"', "[1]", "a,b", "=a|b", "a::b", "é"])
        def test_text(text):
            assert text != 'say "x"'

        class TestCart:
            @pytest.mark.parametrize("text", ["fine", " a|b, [c] "])
            def test_add(self, text):
                assert text == "fine"
    """)
    everything = project.build("1h")
    assert len(everything) == 10
    project.pretend(lambda name: 60)
    project.pytester.makepyfile(test_z="def test_new(): pass")

    ran = project.build("5m")
    assert {'test_a.py::test_text[say "x"]', "test_a.py::TestCart::test_add[ a|b, [c] ]"} < set(ran[:4])
    assert ran == [name for name in everything if name in ran] + ["test_z.py::test_new"]
    project.result.assert_outcomes(passed=3, failed=2, deselected=6)
    left_out = {line.removeprefix("left out: ") for line in project.result.outlines if line.startswith("left out: ")}
    assert left_out == set(everything) - set(ran)


def test_a_test_that_used_to_fail_is_chosen_before_those_that_never_did(project):
    source = "import pytest\n@pytest.mark.parametrize('n', range(20))\ndef test_n(n): assert n != {}"
    for failing in 13, 13, 13, 100:
        project.pytester.makepyfile(test_a=source.format(failing))
        project.build("1h")
    project.pretend(lambda name: 60)
    assert "test_a.py::test_n[13]" in project.build("3m")


def test_no_test_starts_after_the_budget_and_the_next_build_goes_on(project):
    project.pytester.makepyfile(test_a="""
        import time, pytest

        @pytest.fixture(scope="module")
        def server():
            yield
            open("stopped", "w").close()

        def test_slow(server): time.sleep(0.3)
        def test_next(server): pass
    """)
    assert project.build("0.2s") == ["test_a.py::test_slow"]
    assert project.result.ret == 0 and (project.pytester.path / "stopped").exists()
    project.result.stdout.fnmatch_lines(["*ran 1, left out 1*", "left out: test_a.py::test_next"])
    assert project.build("0.2s") == ["test_a.py::test_next"]


def test_every_test_gets_a_turn_even_one_longer_than_the_budget(project):
    project.pytester.makepyfile(test_a="""
        import pytest

        @pytest.mark.parametrize("n", range(8))
        def test_n(n): assert n > 1

        def test_huge(): pass
    """)
    never_ran = set(project.build("1h"))
    for _ in range(12):
        project.pretend(lambda name: 9999 if "huge" in name else 60)
        never_ran -= set(project.build("3m"))
    assert never_ran == set()


@pytest.mark.parametrize("fixtures", [
    '@fixture(scope="module")\ndef database(): yield from slow()',
    '@fixture(scope="class")\ndef database(): yield from slow()',
    '@fixture(scope="session", params=[1, 2])\ndef database(): yield from slow()',
    '@fixture(scope="session", params=[1, 2])\ndef kind(): pass\n'
    '@fixture(scope="session")\ndef database(kind): yield from slow()',
    '@fixture(scope="module")\ndef server(): yield from slow()\n'
    '@fixture\ndef database(request): request.getfixturevalue("server")',
])
def test_a_shared_fixture_is_set_up_no_more_often_than_by_pytest_and_charged_to_no_test(project, monkeypatch, fixtures):
    ticks = [0.0]
    monkeypatch.setattr("allot.pytest_plugin._clock.elapsed", lambda: ticks[0])
    monkeypatch.setattr("builtins.ticks", ticks, raising=False)
    slow = "def slow():\n  ticks[0] += 2\n  yield\n  ticks[0] += 1\n"
    project.pytester.makeconftest(f"{LOGGING}from pytest import fixture\n{slow}{fixtures}")
    source = "class TestIt:\n  def test_good(self, database): pass\n  def test_bad(self, database): assert 0"
    project.pytester.makepyfile(test_a=source, test_b=source, test_c="def test_huge(): pass")
    project.build("1h")
    stored = json.loads(project.history.read_text())
    assert max(stored["fixtures"].values()) == 3
    assert {test["results"][0][0] for test in stored["tests"].values()} == {0}

    plain, ticks[0] = ticks[0], 0
    project.pretend(lambda name: 9999 if "huge" in name else 1 if "test_b" in name else 100)
    assert "test_c.py::test_huge" not in project.build("1h")
    assert 0 < ticks[0] <= plain


def test_the_chosen_tests_keep_pytests_order(project):
    project.pytester.makepyfile(test_a="def test_a(): pass\ndef test_huge(): pass")
    project.pytester.makepyfile(test_b="def test_b(): pass\ndef test_bad(): assert 0")
    collected = project.build("1h")
    assert project.build("1h") == collected
    project.pretend(lambda name: 9999 if "huge" in name else 1)
    assert project.build("1h") == ["test_a.py::test_a", "test_b.py::test_b", "test_b.py::test_bad"]


@pytest.mark.parametrize("scope", ["module", "session"])
def test_a_broken_teardown_keeps_the_build_red_until_it_is_mended(project, scope):
    source = f"import pytest\n@pytest.fixture(scope='{scope}')\ndef database():\n  yield\n  assert {{}}\n"
    source += "def test_query(database): pass\ndef test_other(): pass\ndef test_last(): pass"
    project.pytester.makepyfile(test_a=source.format("0"))
    for budget in "1h", "0s", "0s":
        ran = project.build(budget)
        assert project.result.ret == 1
    assert "test_a.py::test_other" not in ran
    project.pytester.makepyfile(test_a=source.format("True"))
    assert "test_a.py::test_query" in project.build("0s")
    project.pretend(lambda name: 9 if "query" in name else 1)
    assert "test_a.py::test_query" not in project.build("0s")


@pytest.mark.parametrize("file, name", [("test_moved", "test_bad"), ("test_a", "test_renamed")])
def test_a_failing_test_stays_red_under_a_new_name(project, file, name):
    source = "def test_fine(): pass\ndef test_also(): pass\ndef {}(): assert 0"
    before = project.pytester.makepyfile(test_a=source.format("test_bad"))
    project.build("1h")
    before.unlink()
    project.pytester.makepyfile(**{file: source.format(name)})
    assert project.build("0s")[-1] == f"{file}.py::{name}"


def test_an_edited_test_is_new_and_one_that_only_moved_down_is_not(project):
    source = "import pytest\n@pytest.mark.parametrize('n', range(9))\ndef test_n(n): pass\n"
    source += "def test_last():\n    assert (\n        1,\n        {},\n    )"
    project.pytester.makepyfile(test_a=source.format("2"))
    project.build("1h")
    project.pretend(lambda name: 90 if "last" in name else 60)
    project.pytester.makepyfile(test_a="import os\n" + source.format("2"))
    assert "test_a.py::test_last" not in project.build("100s")
    project.pytester.makepyfile(test_a=source.format("33"))
    assert "test_a.py::test_last" in project.build("100s")


def test_tests_that_always_skip_take_no_share_of_the_budget(project):
    source = "import pytest\n@pytest.mark.parametrize('n', range(10))\ndef test_real(n): pass\n"
    source += "@pytest.mark.skip\n@pytest.mark.parametrize('n', range(30))\ndef test_elsewhere(n): pass"
    project.pytester.makepyfile(test_a=source)
    project.build("1h")
    project.pretend(lambda name: 60)
    project.pytester.makepyfile(test_b="def test_new(): pass")
    ran = project.build("370s")
    assert len(ran) == 6 and "test_b.py::test_new" in ran


def test_a_full_run_that_names_a_history_is_recorded(project):
    project.pytester.makepyfile(test_a="def test_one(): pass\ndef test_bad(): assert 0")
    project.pytester.runpytest("--allot-history=.allot-history.json").assert_outcomes(passed=1, failed=1)
    assert project.build("0s")[-1] == "test_a.py::test_bad"


def test_the_history_of_release_1_2_is_read(project):
    project.pytester.makepyfile(test_a="def test_fine(): pass\ndef test_bad(): pass\ndef test_waiting(): pass")
    tests = {f"test_a.py::test_{name}": {"last_run": 20, "results": [[9, name == "bad"]]} for name in ("fine", "bad")}
    stored = {"version": 1, "runs": 20, "tests": tests, "fixtures": {}, "waiting": {"test_a.py::test_waiting": 3}}
    project.history.write_text(json.dumps(stored))
    assert project.build("0s") == ["test_a.py::test_bad", "test_a.py::test_waiting"]


def test_other_filters_apply_first_and_nothing_is_kept_without_a_budget(project):
    project.pytester.makepyfile(test_a="def test_one(): pass\ndef test_two(): pass")
    project.pytester.runpytest().assert_outcomes(passed=2)
    assert not project.history.exists()
    assert project.build("1h", "-k", "two", "--allot-history=cache/tests.json") == ["test_a.py::test_two"]
    assert (project.pytester.path / "cache/tests.json").exists()


@pytest.mark.parametrize("budget, history, words", [
    ("soon", None, "*--allot-budget 'soon'*"),
    ("$5", None, "*must be a time*"),
    ("1m", '{"version": 2}', "*newer release*"),
])
def test_bad_input_is_a_usage_error_and_the_history_is_left_alone(project, budget, history, words):
    project.pytester.makepyfile(test_a="def test_one(): pass")
    if history:
        project.history.write_text(history)
    assert project.build(budget) == []
    assert project.result.ret == pytest.ExitCode.USAGE_ERROR
    project.result.stderr.fnmatch_lines([words])
    assert history is None or project.history.read_text() == history


BY_SCRIPT = """
    import json, pytest

    @pytest.mark.parametrize("name", list(json.load(open("script.json"))))
    def test_it(name):
        ending = json.load(open("script.json"))[name]
        if ending == "skip":
            pytest.skip()
        if ending == "interrupt":
            pytest.exit("stopped")
        assert ending == "pass"
"""


@pytest.mark.parametrize("seed", range(3))
def test_a_test_whose_last_real_result_was_a_failure_runs_whatever_the_budget(project, seed):
    draw = random.Random(seed)
    project.pytester.makepyfile(test_a=BY_SCRIPT)
    failing = set()
    for build in range(10):
        names = [f"t{number}" for number in range(8) if draw.random() < 0.9] + [f"only-in-{build}"]
        script = {name: draw.choices(["pass", "fail", "skip", "interrupt"], [12, 5, 4, 0.4])[0] for name in names}
        (project.pytester.path / "script.json").write_text(json.dumps(script))
        ran = {name[len("test_a.py::test_it["):-1] for name in project.build(draw.choice(["0s", "1ms", "90s", "1h"]))}
        if not any(script[name] == "interrupt" for name in ran):
            assert failing & set(names) <= ran
        failing -= {name for name in ran if script[name] == "pass"}
        failing |= {name for name in ran if script[name] == "fail"}
        project.pretend(lambda name: draw.choice([0, 30, 5000]))


def test_ids_that_change_in_every_build_do_not_starve_an_old_test(project):
    source = "import pytest, time\ndef test_old(): pass\n@pytest.mark.parametrize('key', 'ab')\n"
    source += "def test_{}(key): time.sleep(0.02)"
    ran = []
    for build in range(13):
        project.pytester.makepyfile(test_a=source.format(build))
        ran += project.build("15ms" if build else "1h")
    assert ran.count("test_a.py::test_old") > 1


def test_what_is_left_out_is_skipped_in_junit_and_a_late_teardown_error_shows(project):
    project.pytester.makepyfile(test_a="""
        import time, pytest

        @pytest.fixture(scope="session")
        def database():
            yield
            raise RuntimeError("leaked")

        def test_one(database): time.sleep(0.2)
        def test_two(database): pass
        def test_three(): pass
    """)
    project.build("0.1s", "--junitxml=report.xml")
    assert "leaked" in project.junit()["test_three", "error"]
    assert project.junit()["test_two", "skipped"] == "allot: the budget was spent before its turn"


@pytest.mark.parametrize("text", ["", '{"version": 1, "ru'])
def test_a_damaged_history_is_a_warning(project, text):
    project.pytester.makepyfile(test_a="def test_one(): pass")
    project.history.write_text(text)
    assert project.build("1m") == ["test_a.py::test_one"]
    project.result.stdout.fnmatch_lines(["*empty or damaged*"])


@pytest.mark.parametrize("text", ["import os", "\n[tool.black]", '{"name": "site"}'])
def test_a_file_that_is_no_history_is_left_alone(project, text):
    project.pytester.makepyfile(test_a="def test_one(): pass")
    project.history.write_text(text)
    result = project.pytester.runpytest_subprocess(f"--allot-history={project.history}")
    assert (result.ret, project.history.read_text()) == (pytest.ExitCode.USAGE_ERROR, text)
    result.stderr.fnmatch_lines(["*left as it is*"])


def test_a_frozen_clock_spends_nothing(project):
    pytest.importorskip("freezegun")
    project.pytester.makepyfile(test_a="""
        import freezegun, pytest

        @pytest.fixture(scope="module", autouse=True)
        def frozen():
            with freezegun.freeze_time("2090-01-01"):
                yield

        def test_one(): pass
        def test_two(): pass
    """)
    assert len(project.build_apart("10m")) == 2
    stored = json.loads(project.history.read_text())
    assert max(*stored["fixtures"].values(), *(test["results"][0][0] for test in stored["tests"].values())) < 60


@pytest.mark.parametrize("method", ["signal", "thread"])
def test_a_test_that_hits_a_timeout_runs_again_even_if_the_run_died(project, method):
    pytest.importorskip("pytest_timeout")
    project.pytester.makepyfile(test_a="import time\ndef test_fine(): pass\ndef test_hung(): time.sleep(60)")
    for budget in "1m", "0s":
        ran = project.build_apart(budget, "--timeout=0.5", f"--timeout-method={method}")
        assert project.result.ret == 1
    assert ran == ["test_a.py::test_hung"]


def test_workers_of_xdist_share_one_choice_and_one_history(project):
    pytest.importorskip("xdist")
    source = "import pytest\n@pytest.mark.parametrize('n', range(12))\ndef test_n(n): assert n != 9"
    project.pytester.makepyfile(test_a=source)
    assert len(project.build_apart("1h", "-n2")) == 12
    project.pretend(lambda name: 60)
    ran = project.build_apart("2m", "-n2", "--junitxml=report.xml")
    assert len(ran) == 4 and "test_a.py::test_n[9]" in ran
    assert list(project.junit().values()).count("allot: left out to keep to the budget") == 8


def test_a_failure_outlives_the_groups_that_xdist_adds_to_ids(project):
    pytest.importorskip("xdist")
    source = "import pytest\ndef test_fine(): pass\n@pytest.mark.xdist_group('db')\ndef test_bad(): assert 0"
    project.pytester.makepyfile(test_a=source)
    project.build_apart("1h", "-n1", "--dist=loadgroup")
    assert project.build_apart("0s") == ["test_a.py::test_bad"]


def test_a_worker_that_replaces_a_crashed_one_gets_only_what_is_left(project):
    pytest.importorskip("xdist")
    source = "import os, time\ndef test_crash():\n  time.sleep(0.6)\n  os._exit(1)\ndef test_next(): pass"
    project.pytester.makepyfile(test_a=source)
    assert project.build_apart("0.5s", "-n1") == ["test_a.py::test_crash"]


def test_the_histories_of_shards_merge(project):
    project.pytester.makepyfile(test_a="def test_left(): assert 0\ndef test_right(): assert 0\ndef test_other(): pass")
    for shard in "left", "right":
        project.build("1h", "-k", shard, f"--allot-history=shards/{shard}.json")
    ran = project.build("0s", "--allot-merge=shards/*.json")
    assert sorted(ran) == ["test_a.py::test_left", "test_a.py::test_right"]
    assert len(project.build("0s")) == 2


DJANGO = """
from django.conf import settings
settings.configure(DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}})
"""


@pytest.mark.parametrize("plugin, last", [
    ("pytest_order", "order(-1)"),
    ("pytest_django", "django_db(transaction=True)"),
])
def test_the_order_of_another_plugin_stands(project, plugin, last):
    pytest.importorskip(plugin)
    first = "django_db" if plugin == "pytest_django" else "order(0)"
    project.pytester.makeconftest(LOGGING + (DJANGO if plugin == "pytest_django" else ""))
    both = f"import pytest\n@pytest.mark.{last}\ndef test_last(): pass\n@pytest.mark.{first}\ndef test_first(): pass"
    project.pytester.makepyfile(test_a=both, test_b=both, test_z="def test_huge(): pass")
    project.build_apart("1h")
    project.pretend(lambda name: 9999 if "huge" in name else 1)
    assert [name.split("_")[-1] for name in project.build_apart("1h")] == ["first", "first", "last", "last"]


def test_a_run_that_is_behind_gives_way_to_more_urgent_tests():
    room = Room([4, 3, 2], budget=10)
    room.pass_by(2)
    assert (room.is_needed(2, spent=1), room.is_needed(2, spent=1.5)) == (False, True)
    room.pass_by(0)
    room.pass_by(1)
    assert not room.is_needed(1, spent=9)


def test_a_shard_does_not_take_a_running_test_for_one_that_died(project):
    project.pytester.makepyfile(test_b="def test_quick(): pass", test_a="""
        import subprocess, sys

        def test_outlasts_a_shard():
            subprocess.run([sys.executable, "-m", "pytest", "--allot-budget", "1h", "test_b.py"], check=True)
    """)
    project.build_apart("1h", "test_a.py")
    tests = json.loads(project.history.read_text())["tests"].values()
    assert [failed for test in tests for _, failed in test["results"]] == [False, False]
    assert not list(project.pytester.path.glob("*.running"))


@pytest.mark.skipif(pytest.version_tuple < (9,), reason="subtests came with pytest 9")
def test_a_passing_subtest_is_no_result(project):
    for end in "assert False", "pytest.skip()":
        body = f"    with subtests.test():\n        pass\n    {end}"
        project.pytester.makepyfile(test_a=f"import pytest\ndef test_it(subtests):\n{body}")
        project.build_apart("1h")
    assert json.loads(project.history.read_text())["tests"]["test_a.py::test_it"]["results"][-1][1]


def test_stepwise_is_refused_under_a_budget(project):
    project.build("1h", "--sw")
    assert project.result.ret == pytest.ExitCode.USAGE_ERROR
