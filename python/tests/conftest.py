import os
import subprocess

import optuna
import pytest

pytest_plugins = ["pytester"]
optuna.logging.set_verbosity(optuna.logging.ERROR)


@pytest.fixture
def example(tmp_path):
    """Writes one of the tool's examples to a file."""
    def write(name):
        path = tmp_path / name
        path.write_bytes(subprocess.check_output([os.environ.get("ALLOT_TOOL", "allot"), "example", name]))
        return path
    return write
