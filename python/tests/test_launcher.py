import os
import shutil
import subprocess
import sys

import pytest

LAUNCHER = shutil.which("allot", path=os.path.dirname(sys.executable))
pytestmark = pytest.mark.skipif(not LAUNCHER, reason="needs an installed wheel that holds the tool")


def launch(*arguments, tool=""):
    environment = {**os.environ, "ALLOT_TOOL": tool}
    return subprocess.run([LAUNCHER, *arguments], env=environment, capture_output=True, text=True, timeout=30)


def test_allot_tool_overrides_the_wheels_own():
    assert launch("another tool", tool="echo").stdout == "another tool\n"


def test_allot_tool_may_name_the_launcher_itself():
    assert '"jobs"' in launch("example", "jobs", tool=LAUNCHER).stdout


def test_the_tools_exit_code_is_kept():
    assert launch("plan", "missing.json").returncode == 2


def test_a_wrong_allot_tool_is_named_without_a_traceback():
    done = launch("example", tool="no-such-tool")
    assert done.returncode == 1 and done.stderr.startswith("allot: ALLOT_TOOL is 'no-such-tool'")
