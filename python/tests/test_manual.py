import os
import re
from pathlib import Path

import pytest

ROOT = Path(os.environ.get("ALLOT_REPOSITORY") or Path(__file__).parents[2])


@pytest.mark.parametrize("page, blocks", [("python.md", 1), ("agents.md", 1), ("scores.md", 1), ("tuning.md", 2)])
def test_the_manuals_python_runs(page, blocks, tmp_path, monkeypatch, capsys):
    code = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S | re.M)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    exec("".join(code), {})
    assert len(code) == blocks and capsys.readouterr().out
